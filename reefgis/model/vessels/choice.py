"""Which reef a skipper picks (Little et al. 2008, 4.20-4.22 and 4.36)."""

from typing import Any, NamedTuple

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
    """The reefs of one choice: the origin's runs, laid end to end."""

    pull: Floats  # [place]: (1 - M) * habitat ** eta, at most 1. It lasts the year.
    own_gain: Floats  # [place], right only within the runs
    weight: Floats  # [candidate]
    first_candidate: Ints  # [band]


@vector_step
def _exp(x: np.float32) -> np.float32:
    """Within 4 parts in a million. Unlike np.exp, it lets a loop vectorise."""
    power = x * np.float32(1.44269504)
    whole = np.rint(power)
    f = power - whole
    series = np.float32(0.24022211) + f * (np.float32(0.05587587) + f * np.float32(0.0096708153))
    series = np.float32(1.0000001) + f * (np.float32(0.69312723) + f * series)
    return series * np.int32((np.int32(whole) + 127) << 23).view(np.float32)


@vector_step
def weigh(
    chart: Chart,
    appeal: Appeal,
    log_efficiency: Floats,
    species: tuple[int, ...],
    skipper: Skipper,
    origin: int,
    out: Candidates,
) -> tuple[Any, Any]:
    """Weigh the reefs around `origin`. Returns the number of candidates and their total weight.

    `species` is a tuple so that the compiler knows their number and unrolls the loop over them.
    Indices are unsigned to spare the checks for negative ones, which would stop vectorising.
    """
    east, north, scale = chart.east[origin], chart.north[origin], chart.nm_per_east[origin]
    horizon, per_nm = np.float32(chart.horizon_nm), np.float32(skipper.per_nm)
    per_east, per_north = np.float32(skipper.per_nm_east), np.float32(skipper.per_nm_north)
    vessel, shift = np.uint64(skipper.vessel), np.float32(0)
    for _ in range(100):  # Huge catches take utilities past float32: shift them and try again.
        _spread_own_gains(chart, appeal, skipper.vessel, origin, shift, out)
        count, total = np.uint64(0), np.float32(0)
        for band in range(3):
            start = np.uint64(chart.runs[origin, band, 0])
            length = np.uint64(chart.runs[origin, band, 1]) - start
            for step in range(length):
                place = start + step
                dx, dy = (chart.east[place] - east) * scale, chart.north[place] - north
                distance = np.sqrt(dx * dx + dy * dy)
                utility = per_nm * distance + per_east * dx + per_north * dy
                utility += appeal.catch[place] + out.own_gain[place]
                for s in range(len(species)):
                    utility += log_efficiency[vessel, s] * appeal.per_efficiency[s, place]
                utility = min(max(utility, _LOWEST_UTILITY), _HIGHEST_UTILITY)
                pull = out.pull[place] * _exp(utility)
                weight = pull if distance < horizon else np.float32(0)
                out.weight[count + step] = weight
                total += weight
            out.first_candidate[band] = count
            count += length
        if total == 0 or _SAFE_TOTALS[0] < total < _SAFE_TOTALS[1]:
            break
        shift += np.float32(-40 if total > 1 else 30)
    return np.int64(count), np.float64(total)


@vector_step
def _spread_own_gains(
    chart: Chart, appeal: Appeal, vessel: int, origin: int, shift: np.float32, out: Candidates
) -> None:
    for band in range(3):
        for place in range(chart.runs[origin, band, 0], chart.runs[origin, band, 1]):
            out.own_gain[place] = shift
    for entry in range(appeal.own_start[vessel], appeal.own_start[vessel + 1]):
        out.own_gain[appeal.own_place[entry]] += appeal.own_gain[entry]


@vector_step
def place_of(chart: Chart, candidates: Candidates, origin: int, candidate: int) -> int:
    first = candidates.first_candidate
    band = int(candidate >= first[1]) + int(candidate >= first[2])
    return chart.runs[origin, band, 0] + candidate - first[band]


@vector_step
def draw(candidates: Candidates, count: int, target: float) -> Any:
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
