"""Which reef a skipper picks (Little et al. 2008, 4.20-4.22 and 4.36)."""

from typing import NamedTuple

import numpy as np

from reefgis.model.types import Floats, Ints
from reefgis.model.vessels.chart import BLOCK, Chart
from reefgis.model.vessels.steps import vector_step

NO_REEF = -1
_BLOCK = np.uint64(BLOCK)
_LOWEST_UTILITY, _HIGHEST_UTILITY = np.float32(-60), np.float32(70)
_SAFE_TOTALS = 1e-16, 1e20


class Appeal(NamedTuple):
    """The catch terms of this month's choices, as float32."""

    catch: Floats  # [place]: for a vessel of log efficiency 0 with no memories of its own
    per_efficiency: Floats  # [species, place]: what each unit of log efficiency adds
    own_start: Ints  # [vessel + 1]: where its entries begin in the next two arrays
    own_place: Ints  # [entry]
    own_gain: Floats  # [entry]: what the vessel's own memory of that place adds


class Skipper(NamedTuple):
    """The coefficients of one choice."""

    vessel: int
    per_nm: float  # g1
    per_nm_east: float  # delta * sin(heading)
    per_nm_north: float  # delta * cos(heading)


class Candidates(NamedTuple):
    """The reefs of one choice: the origin's runs, laid end to end in whole blocks."""

    pull: Floats  # [place]: (1 - M) * habitat ** eta, at most 1. It lasts the year.
    own_gain: Floats  # [place], right only within the runs
    weight: Floats  # [candidate]
    block_place: Ints  # [block]: the place of the block's first candidate


@vector_step
def _exp(x: np.float32) -> np.float32:
    """Within 4 parts in a million. Unlike np.exp, it lets a loop vectorise."""
    power = x * np.float32(1.4426950409)
    whole = np.floor(power + np.float32(0.5))
    f = power - whole
    series = np.float32(0.0555041087) + f * (np.float32(0.0096181291) + f * np.float32(0.00133336))
    series = np.float32(1) + f * (
        np.float32(0.69314718) + f * (np.float32(0.24022651) + f * series)
    )
    return series * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@vector_step
def _weigh(
    chart: Chart,
    appeal: Appeal,
    log_efficiency: Floats,
    species: tuple[int, ...],
    skipper: Skipper,
    origin: int,
    skip: int,
    shift: float,
    out: Candidates,
) -> tuple[int, float]:
    east, north, scale = chart.east[origin], chart.north[origin], chart.nm_per_east[origin]
    horizon, per_nm = np.float32(chart.horizon_nm), np.float32(skipper.per_nm)
    per_east, per_north = np.float32(skipper.per_nm_east), np.float32(skipper.per_nm_north)
    vessel, skipped, offset = np.uint64(skipper.vessel), np.int32(skip), np.float32(shift)
    count, total = np.uint64(0), np.float32(0)
    for band in range(3):
        start, end = np.uint64(chart.runs[origin, band, 0]), np.int32(chart.runs[origin, band, 1])
        blocks = (np.uint64(end) - start + np.uint64(BLOCK - 1)) // _BLOCK
        # Unsigned indices spare the checks for negative ones, which would stop vectorising.
        for step in range(blocks * _BLOCK):
            place = start + step
            dx, dy = (chart.east[place] - east) * scale, chart.north[place] - north
            distance = np.sqrt(dx * dx + dy * dy)
            utility = per_nm * distance + per_east * dx + per_north * dy - offset
            utility += appeal.catch[place] + out.own_gain[place]
            for s in range(len(species)):
                utility += log_efficiency[vessel, s] * appeal.per_efficiency[s, place]
            weight = out.pull[place] * _exp(min(max(utility, _LOWEST_UTILITY), _HIGHEST_UTILITY))
            allowed = (distance < horizon) & (np.int32(place) < end) & (np.int32(place) != skipped)
            weight = weight if allowed else np.float32(0)
            out.weight[count + step] = weight
            total += weight
        for block in range(blocks):
            out.block_place[count // _BLOCK + block] = start + block * _BLOCK
        count += blocks * _BLOCK
    return np.int64(count), np.float64(total)


@vector_step
def weigh(
    chart: Chart,
    appeal: Appeal,
    log_efficiency: Floats,
    species: tuple[int, ...],
    skipper: Skipper,
    origin: int,
    skip: int,
    out: Candidates,
) -> tuple[int, float]:
    """Weigh the reefs around `origin`, but for `skip`. Returns their number and total weight.

    `species` is a tuple so that the compiler knows their number and unrolls the loop over them.
    """
    for band in range(3):
        for place in range(np.uint64(chart.runs[origin, band, 0]), chart.runs[origin, band, 1]):
            out.own_gain[place] = 0
    first, last = appeal.own_start[skipper.vessel], appeal.own_start[skipper.vessel + 1]
    for entry in range(first, last):
        out.own_gain[appeal.own_place[entry]] += appeal.own_gain[entry]
    shift = 0.0
    for _ in range(100):  # Huge catches take utilities past float32: shift them and try again.
        count, total = _weigh(
            chart, appeal, log_efficiency, species, skipper, origin, skip, shift, out
        )
        if total == 0 or _SAFE_TOTALS[0] < total < _SAFE_TOTALS[1]:
            break
        shift += 40 if total > 1 else -30
    return count, total


@vector_step
def draw(candidates: Candidates, count: int, target: float) -> int:
    """The candidate at which the running total of weights passes `target`."""
    weight, left = candidates.weight, np.float32(target)
    first = np.uint64(0)
    while first + _BLOCK < np.uint64(count):
        in_block = np.float32(0)
        for step in range(_BLOCK):
            in_block += weight[first + step]
        if left < in_block:
            break
        left -= in_block
        first += _BLOCK
    passed = 0
    for step in range(np.uint64(BLOCK - 1)):
        left -= weight[first + step]
        passed += left >= 0
    chosen = np.int64(first) + passed
    while weight[chosen] == 0 and chosen > 0:  # Rounding can carry the target past the last one.
        chosen -= 1
    return chosen


@vector_step
def rule_out(candidates: Candidates, count: int, chosen: int) -> float:
    """Drop one candidate, and return the weight that is left."""
    candidates.weight[chosen] = 0
    total = np.float32(0)
    for index in range(np.uint64(count)):  # Subtracting would lose small weights beside a large.
        total += candidates.weight[index]
    return np.float64(total)
