"""Builds exp(-distance / decay) between all reefs without holding all pairs.

Reefs are sorted into nested clusters. Between two clusters that are well apart, the weights are
a product of a few terms (a hierarchical matrix). Every weight is kept to a *relative* tolerance,
however small it is, so sums are accurate whichever reefs happen to hold fish.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reefgis.geo.arrays import Floats, Ints
from reefgis.geo.blocks import NEGLIGIBLE, Block, BlockMatrix
from reefgis.geo.distances import Distances
from reefgis.geo.longitudes import nearest_spelling
from reefgis.geo.sphere import arc_km

TOLERANCE = 5e-4
LEAF_REEFS = 64
EXACT_UP_TO_REEFS = 512
SAMPLES = 32
MAX_E_FOLDS = 25
"""The widest range of weights within one thin factor that float32 carries safely."""
MAX_TWIST = 4
"""How far, in e-folds, a block may stray from one term before its terms would cancel badly."""
PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Cluster:
    span: range  # positions in the sorted order
    reefs: Ints
    centre: Floats
    radius_km: float
    halves: tuple["Cluster", ...]


def decay_matrix(distances: Distances, decay_km: float) -> BlockMatrix:
    """The weights, with 0 on the diagonal.

    Each row is divided by its largest weight, so that an isolated reef's row cannot underflow.
    """
    lon = nearest_spelling(distances.lon, distances.lon[0])
    flat = np.column_stack([(lon - lon.mean()) * np.cos(np.radians(distances.lat)), distances.lat])
    root = _cluster(np.arange(len(lon)), 0, flat, distances)
    nearest_km = distances.nearest_km()
    builder = _Builder(distances, decay_km, np.where(np.isfinite(nearest_km), nearest_km, 0))
    exact = len(lon) <= EXACT_UP_TO_REEFS
    blocks = builder.dense(root, root) if exact else builder.blocks(root, root)
    return BlockMatrix.of(root.reefs, blocks)


def _cluster(reefs: Ints, start: int, flat: Floats, distances: Distances) -> Cluster:
    reefs = reefs[np.argsort(flat[reefs, np.ptp(flat[reefs], axis=0).argmax()], kind="stable")]
    halves: tuple[Cluster, ...] = ()
    if len(reefs) > LEAF_REEFS:
        # Whole leaves fill the processor's vectors with nothing left over.
        cut = -(-len(reefs) // LEAF_REEFS) // 2 * LEAF_REEFS
        halves = (
            _cluster(reefs[:cut], start, flat, distances),
            _cluster(reefs[cut:], start + cut, flat, distances),
        )
        reefs = np.concatenate([half.reefs for half in halves])
    points = distances.centres[reefs]
    centre = points.sum(axis=0) / np.linalg.norm(points.sum(axis=0))
    radius_km = float((arc_km(points, centre) + distances.slack_km[reefs]).max())
    return Cluster(range(start, start + len(reefs)), reefs, centre, radius_km, halves)


@dataclass(frozen=True)
class _Builder:
    distances: Distances
    decay_km: float
    nearest_km: Floats  # [reef]

    def blocks(self, a: Cluster, b: Cluster) -> Iterator[Block]:
        """The weights from `b` to `a`, and those from `a` to `b`."""
        apart_km = float(arc_km(a.centre, b.centre))
        nearest_km = max(self.nearest_km[a.reefs].max(), self.nearest_km[b.reefs].max())
        gap_km = apart_km - a.radius_km - b.radius_km
        if (nearest_km - gap_km) / self.decay_km < np.log(NEGLIGIBLE):
            return
        if gap_km > 0 and (thin := self.thin(a, b)):
            yield from thin
        elif not a.halves and not b.halves:
            yield from self.dense(a, b)
        elif a is b:
            first, second = a.halves
            for pair in ((first, first), (first, second), (second, second)):
                yield from self.blocks(*pair)
        else:
            wide, other = sorted((a, b), key=lambda c: (not c.halves, -c.radius_km))
            for half in wide.halves:
                yield from self.blocks(half, other)

    def dense(self, a: Cluster, b: Cluster) -> Iterator[Block]:
        folds = self.e_folds(b.reefs, a.reefs)
        if a is b:
            np.fill_diagonal(folds, np.inf)
        else:
            yield Block(b.span, a.span, np.exp(self.lift(b) - folds.T))
        yield Block(a.span, b.span, np.exp(self.lift(a) - folds))

    def thin(self, a: Cluster, b: Cluster) -> list[Block]:
        """Both directions as thin factors, or nothing if they would not be accurate and smaller."""
        rows, columns = _sample(len(a.reefs), 0.25), _sample(len(b.reefs), 0.25)
        tall, wide = self.e_folds(a.reefs, b.reefs[columns]), self.e_folds(a.reefs[rows], b.reefs)
        if not (np.isfinite(tall).all() and np.isfinite(wide).all()):
            return []
        # Take out each reef's own share of the distance. What remains of a weight is near 1.
        own_a, own_b = tall.mean(axis=1), wide.mean(axis=0) - tall[rows].mean()
        tall, wide = own_a[:, None] + own_b[columns] - tall, own_a[rows, None] + own_b - wide
        twist = max(abs(tall).max(), abs(wide).max())
        if twist > MAX_TWIST or max(np.ptp(own_a), np.ptp(own_b)) > MAX_E_FOLDS:
            return []
        tall, wide = np.exp(tall), np.exp(wide)
        left, sizes, right = np.linalg.svd(tall[rows], full_matrices=False)
        terms = int((sizes > TOLERANCE / 4 * tall[rows].min()).sum())
        if terms > 0.75 * len(sizes):
            return []
        factor_a, factor_b = right[:terms] @ tall.T / sizes[:terms, None], left.T[:terms] @ wide
        for i, j in self.checks(len(a.reefs), len(b.reefs)):
            exact = np.exp(own_a[i, None] + own_b[j] - self.e_folds(a.reefs[i], b.reefs[j]))
            if (abs(factor_a[:, i].T @ factor_b[:, j] - exact) > TOLERANCE * exact).any():
                return []
        return [
            self.scaled(a, factor_a, own_a, b, factor_b, own_b),
            self.scaled(b, factor_b, own_b, a, factor_a, own_a),
        ]

    def checks(self, rows: int, columns: int) -> list[tuple[Ints, Ints]]:
        """The parts of a block on which its factors are tried.

        Centroid distances are smooth, so it is enough to try every reef against a fresh sample.
        A headland or an odd outline can upset any one pair, so other distances are tried in full.
        """
        every_row, every_column = np.arange(rows), np.arange(columns)
        parts = [(_sample(rows, 0.75), every_column)]
        if self.distances.method == "centroid":
            return [*parts, (every_row, _sample(columns, 0.75))]
        strips = np.array_split(every_row, rows * columns // PAIRS_AT_ONCE + 1)
        return parts + [(strip, every_column) for strip in strips]

    def scaled(
        self, to: Cluster, spread: Floats, own: Floats, by: Cluster, gather: Floats, other: Floats
    ) -> Block:
        size = abs(gather).max(axis=1, keepdims=True)
        spread = spread * size * np.exp(self.lift(to) - own - other.min())
        # A row's terms cancel in part, so they are dropped together or not at all.
        faint = abs(spread).max(axis=0) < NEGLIGIBLE
        gather = gather / size * np.exp(other.min() - other)
        return Block(to.span, by.span, np.where(faint, 0, spread), gather)

    def e_folds(self, a: Ints, b: Ints) -> Floats:
        return self.distances.between(a[:, None], b) / self.decay_km

    def lift(self, cluster: Cluster) -> Floats:
        return self.nearest_km[cluster.reefs] / self.decay_km


def _sample(count: int, phase: float) -> Ints:
    """Positions spread evenly through a cluster, and so over its area."""
    return np.unique(((np.arange(SAMPLES) + phase) * count / SAMPLES).astype(np.int64))
