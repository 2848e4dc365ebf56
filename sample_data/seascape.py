"""An invented island with its barrier reef, lagoon and islets.

Shapes are drawn in km, with x along the island's windward coast and y out to sea.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator
from shapely import affinity

USUAL_REEFS = 300
HALF_LENGTH_KM = 118
ISLETS = [(-78, 19, 3.2), (-31, 15, 1.7), (-24, 21, 2.6), (14, 24, 1.6), (47, 17, 4.2),
          (57, 22, 1.8), (96, 13, 2.4), (128, 2, 3.0), (-134, -2, 2.2)]  # fmt: skip
"""Position and radius."""
BANKS = [(-96, 22, 11), (-54, 27, 12), (-4, 30, 13), (30, 33, 9), (74, 27, 12), (112, 14, 10)]
"""Where patch reefs crowd together: position and spread."""
ATOLL = (28, 76, 13, 7.5)
"""Position and the two radii."""


@dataclass(frozen=True)
class Seascape:
    land: list[Any]  # the main island, then the islets
    reefs: list[Any]
    kinds: list[str]


def draw_seascape(random: Generator, reef_count: int) -> Seascape:
    """More reefs are drawn smaller, for the caller to enlarge the whole map."""
    size = min(1.0, (USUAL_REEFS / reef_count) ** 0.5)
    land = [_main_island(random)]
    land += [_blob(random, x, y, radius, 1.5, 0.2, 56) for x, y, radius in ISLETS]
    barrier = _chain(random, _barrier_line(), size, 9.5, 1.1)
    x, y, long_km, short_km = ATOLL
    lagoon = affinity.scale(shapely.Point(x, y).buffer(1), long_km, short_km)
    atoll = _chain(random, lagoon.exterior, size, 6.0, 0.8)
    fringing = _fringing(random, land, size)
    drawn = {"barrier": barrier, "atoll": atoll, "fringing": fringing}
    taken = land + barrier + atoll + fringing
    drawn["patch"] = _patches(random, reef_count - len(taken) + len(land), taken, size)
    reefs = [reef for group in drawn.values() for reef in group]
    return Seascape(land, reefs, [kind for kind, group in drawn.items() for _ in group])


def shelf_edge_km(x: Any) -> Any:
    return 47 - 38 * (x / 140) ** 4 + 4.5 * np.sin(x / 21 + 0.6) + 1.5 * np.sin(x / 8.3)


def _ripples(random: Generator, angles: Any, waves: int, fall: float, first: int = 2) -> Any:
    """Smooth noise round a loop, in which short waves are lower."""
    numbers = np.arange(first, first + waves)[:, None]
    heights = random.normal(size=(waves, 1)) * (first / numbers) ** fall
    return (heights * np.sin(numbers * angles + random.uniform(0, 7, (waves, 1)))).sum(axis=0)


def _blob(
    random: Generator, x: float, y: float, radius: float, stretch: float, rough: float, corners: int
) -> Any:
    """An irregular outline that stays within `radius * stretch ** 0.5 * 1.5` of its centre."""
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    reach = radius * (1 + 0.5 * np.tanh(2 * rough * _ripples(random, angles, corners // 4, 1.45)))
    points = reach * (np.cos(angles) * stretch**0.5 + 1j * np.sin(angles) / stretch**0.5)
    points = points * np.exp(1j * random.normal(0, 0.6)) + complex(x, y)
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


def _main_island(random: Generator) -> Any:
    angles = np.linspace(0, 2 * np.pi, 1400, endpoint=False)
    x = HALF_LENGTH_KM * np.cos(angles)
    y = -19 + (19 + 5 * np.sin(x / 37 + 2.4)) * np.sin(angles)
    oval = shapely.LinearRing(np.column_stack([x, y]))
    evenly = shapely.line_interpolate_point(oval, angles / (2 * np.pi), normalized=True)
    x = shapely.get_x(evenly) + 1.4 * _ripples(random, angles, 300, 1.1, 8)
    y = shapely.get_y(evenly) + 1.4 * _ripples(random, angles, 300, 1.1, 8)
    outline = shapely.make_valid(shapely.Polygon(np.column_stack([x, y])), method="structure")
    return shapely.Polygon(_largest(outline.buffer(-0.25).buffer(0.25)).exterior).simplify(0.06)


def _barrier_line() -> Any:
    x = np.linspace(-146, 146, 600)
    return shapely.LineString(np.column_stack([x, shelf_edge_km(x)]))


def _chain(random: Generator, line: Any, size: float, length_km: float, width_km: float) -> list:
    """Ribbon reefs along a line, smooth to seaward and ragged behind, with passes between."""
    ribbons, start = [], 0.0
    while (end := start + size * length_km * random.uniform(0.5, 1.5)) < line.length - size:
        angles = np.linspace(0, 2 * np.pi, 44, endpoint=False)
        along = start + (end - start) * (1 - np.cos(angles)) / 2
        here, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(line, along + step)) @ [1, 1j]
            for step in (0, 0.9 * size)
        )
        across = np.sign(np.sin(angles)) * abs(np.sin(angles)) ** 0.6
        ragged = np.where(across < 0, 0.3, 0.07) * _ripples(random, angles, 12, 0.6)
        width = size * width_km * random.uniform(0.65, 1.25)
        bow = 0.9 * np.cos(angles) ** 2  # the ends curl into the lagoon
        offset = width * (across * np.exp(np.clip(ragged, -0.7, 0.7)) - bow)
        points = here + 1j * (ahead - here) / abs(ahead - here) * offset
        ribbon = shapely.Polygon(np.column_stack([points.real, points.imag]))
        ribbons.append(_largest(shapely.make_valid(ribbon, method="structure")))
        start = end + size * random.uniform(0.9, 2.4)
    return ribbons


def _fringing(random: Generator, land: list[Any], size: float) -> list:
    """Reefs that hug the shores of the islets and stretches of the main island's."""
    reefs: list[Any] = []
    all_land = shapely.union_all(land)
    for island in land:
        shore, is_main = island.exterior, island is land[0]
        for along in np.arange(0, shore.length - 4 * size, size * (27 if is_main else 11)):
            spot = shore.interpolate(along + size * random.uniform(0, 4))
            patch = _blob(random, spot.x, spot.y, size * random.uniform(2, 3.6), 1.3, 0.15, 32)
            shelf = (island & spot.buffer(9 * size)).buffer(size * random.uniform(0.9, 1.6), 3)
            # Shrunk a little, to lose slivers that rounding would make invalid.
            reef = _largest(((patch & shelf) - all_land).buffer(-0.02 * size, join_style="mitre"))
            if reef.area > 0.4 * size**2 and not shapely.dwithin(reef, reefs, 0.3 * size).any():
                reefs.append(reef)
    return reefs


def _patches(random: Generator, count: int, taken: list[Any], size: float) -> list:
    """Reefs scattered over the lagoon, most of them on banks, the largest placed first."""
    obstacles = shapely.union_all(taken)
    shapely.prepare(obstacles)
    radii = size * np.clip(random.lognormal(-0.1, 0.48, max(count, 0)), 0.4, 2.5)
    cell_km, reefs = 9 * size, []
    placed: dict[tuple[int, int], list[tuple[complex, float]]] = defaultdict(list)
    for radius in np.sort(radii)[::-1]:
        room = radius * 1.75
        while True:
            x, y = _spot_in_lagoon(random)
            column, row = int(x // cell_km), int(y // cell_km)
            cells = product(range(column - 1, column + 2), range(row - 1, row + 2))
            others = (other for cell in cells for other in placed[cell])
            crowded = any(abs(complex(x, y) - at) < room + its_room for at, its_room in others)
            if not crowded and not shapely.dwithin(obstacles, shapely.Point(x, y), room * 1.15):
                break
        placed[column, row].append((complex(x, y), room))
        corners = 40 if radius > size else 24
        reefs.append(_blob(random, x, y, radius, random.uniform(1, 1.9), 0.19, corners))
    return reefs


def _spot_in_lagoon(random: Generator) -> tuple[float, float]:
    while True:
        if random.random() < 0.75:
            x, y, spread = BANKS[random.integers(len(BANKS))]
            east, north = random.normal(x, spread), random.normal(y, 0.55 * spread)
        else:
            east, north = random.uniform(-140, 140), random.uniform(-5, 50)
        if -5 < north < shelf_edge_km(east) - 2:
            return east, north


def _largest(shape: Any) -> Any:
    return max(shapely.get_parts(shape), key=lambda part: part.area, default=shapely.Polygon())
