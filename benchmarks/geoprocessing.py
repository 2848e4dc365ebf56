"""Overlay, distances and larval dispersal, on the real Reef and on 38,000 synthetic reefs."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pyogrio
import shapely
from threadpoolctl import threadpool_limits

from benchmarks.figures import REAL_DATA, Figure, timed
from reefgis.geo.arrays import Floats, Ints, Shapes
from reefgis.geo.dispersal import larval_matrix
from reefgis.geo.distances import Distances, Method
from reefgis.geo.measures import length_km, measure_reefs
from reefgis.geo.movement import movement_matrix
from reefgis.geo.overlay import ReefOutlines
from reefgis.settings.species import Dispersal, Movement
from sample_data.generate import generate

DECAY_KM = Dispersal().decay_km
MANY_REEFS = 38_000


def measure() -> list[Figure]:
    reefs = _read(REAL_DATA / "gbr/reefs.gpkg")
    return [*_overlay(reefs), *_distances(reefs), *_larvae(reefs), *_many_reefs()]


def _overlay(reefs: Shapes) -> list[Figure]:
    zones = _read(REAL_DATA / "closures/qld_coast_marine_park_zones.kmz")
    outlines = ReefOutlines(reefs)
    whole = timed(lambda: outlines.cover(zones))

    def against_their_union() -> None:
        closed = shapely.union_all(shapely.make_valid(zones, method="structure"))
        shapely.prepare(closed)
        touched = reefs[shapely.intersects(closed, reefs)]
        length_km(shapely.intersection(shapely.boundary(touched), closed))

    cover, drawn = outlines.cover(zones), np.array([shapely.Point(149.5, -20.2).buffer(0.7, 4)])
    one_more = timed(lambda: outlines.cover(drawn, on=cover), 5)
    return [
        Figure("Overlay of 2,485 state zones", whole.wall_s, "s", at_most=10),
        Figure(
            "Overlay, speed-up on one union", timed(against_their_union).cpu_s / whole.cpu_s, "x"
        ),
        Figure("Overlay of one more drawn zone", 1000 * one_more.wall_s, "ms"),
    ]


def _distances(reefs: Shapes) -> list[Figure]:
    land, measures = _read(REAL_DATA / "gbr/land.gpkg"), measure_reefs(reefs)

    def matrices(method: Method) -> float:
        distances = Distances(reefs, measures.lon, measures.lat, method, land)
        moving = measures.perimeter_km, measures.lat, Movement()
        larvae = timed(lambda: larval_matrix(distances, DECAY_KM))
        return larvae.wall_s + timed(lambda: movement_matrix(distances, *moving)).wall_s

    return [
        Figure("Both matrices, between centroids", matrices("centroid"), "s"),
        Figure("Both matrices, edge to edge", matrices("edge"), "s"),
        Figure("Both matrices, around land", matrices("around-land"), "s", at_most=120),
    ]


def _larvae(reefs: Shapes) -> list[Figure]:
    measures = measure_reefs(reefs)
    distances = Distances(reefs, measures.lon, measures.lat)
    larvae = larval_matrix(distances, DECAY_KM)
    dense = _exact_rows(distances, np.arange(len(reefs))).astype(np.float32)
    figures = []
    for lanes in (1, 16):
        x = np.random.default_rng(0).random((len(reefs), lanes), np.float32)
        with threadpool_limits(1):
            ours = timed(lambda x=x: larvae.apply(x), 21).wall_s
            plain = timed(lambda x=x: dense @ x, 21).wall_s
        figures += [
            Figure(f"Larval supply, {lanes} at once", 1000 * ours, "ms"),
            Figure(f"Larval supply, {lanes} at once, speed-up on dense", plain / ours, "x"),
        ]
    return figures


def _many_reefs() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        reefs = _read(generate(Path(folder), MANY_REEFS).with_name("reefs.geojson"))
    measures = measure_reefs(reefs)
    distances = Distances(reefs, measures.lon, measures.lat)
    building = timed(lambda: larval_matrix(distances, DECAY_KM))
    tracemalloc.start()
    larvae = larval_matrix(distances, DECAY_KM)
    peak_gb = tracemalloc.get_traced_memory()[1] / 1e9
    tracemalloc.stop()

    # One species on every reef, and one only on the western fifth.
    habitat = measures.perimeter_km.to_numpy()
    settlers = np.column_stack([habitat, habitat * (measures.lon < measures.lon.quantile(0.2))])
    stock = np.random.default_rng(0).lognormal(0, 1, (len(reefs), 1))
    lanes = np.hstack([settlers * stock, settlers]).astype(np.float32)
    strips = np.array_split(np.arange(len(reefs)), 1000)
    exact = np.concatenate([_exact_rows(distances, rows) @ lanes for rows in strips])
    found = larvae.apply(lanes)
    error = abs(found[:, :2] / found[:, 2:] / (exact[:, :2] / exact[:, 2:]) - 1).max()
    stored_share = len(larvae.matrix.values) / len(reefs) ** 2
    return [
        Figure("38,000 reefs: building the larval matrix", building.wall_s, "s"),
        Figure("38,000 reefs: memory to build it", peak_gb, "GB", at_most=6),
        Figure("38,000 reefs: its size against all pairs", 100 * stored_share, "%"),
        Figure("38,000 reefs: worst error in larval supply", 100 * error, "%", at_most=0.5),
    ]


def _exact_rows(distances: Distances, rows: Ints) -> Floats:
    weights = np.exp(-distances.between(rows[:, None], np.arange(len(distances))) / DECAY_KM)
    weights[np.arange(len(rows)), rows] = 0
    return weights


def _read(path: Path) -> Shapes:
    return shapely.force_2d(pyogrio.read_dataframe(path).to_crs(4326).geometry.to_numpy())
