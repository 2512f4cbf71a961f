"""The way down each river to the sea. There is one from each spot, so none joins two seas."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from mirp_linopy.seas.cache import Arrays, cached
from mirp_linopy.seas.chart import chart
from mirp_linopy.seas.shorelines import river_lines
from mirp_linopy.seas.sphere import divide, norm, vectors

STEP = 3.0  # km between points.
TOUCHING, NEAR_SEA = 2.0, 12.0
# The data has gaps, at lakes and estuaries. Each km of a gap counts as so many of river.
GAP_WEIGHT, WIDEST_GAP = 100, 60.0


@dataclass(frozen=True)
class Rivers:
    """below: the next of `places` downstream of each, or a negative number at a mouth.

    to_go: the km from each to the sea, with gaps weighted.
    """

    places: np.ndarray
    below: np.ndarray
    to_go: np.ndarray

    def course(self, point: np.ndarray) -> np.ndarray:
        """From the river nearest to `point`, down to its mouth."""
        apart = norm(self.places - point.astype(np.float32))
        # A broad river is drawn as two banks, and the nearer one may lead nowhere.
        near = np.flatnonzero(apart < apart.min() + STEP)
        steps = [near[(self.to_go[near] + 3 * apart[near]).argmin()]]
        while self.below[steps[-1]] >= 0:
            steps.append(self.below[steps[-1]])
        return self.places[steps].astype(float)


@cache
def rivers() -> Rivers:
    return Rivers(**cached("rivers", "world", _drain))


def _drain() -> Arrays:
    places, line = _points()
    count = len(places)
    flows = np.flatnonzero(line[:-1] == line[1:])
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))

    gaps, others = KDTree(places, balanced_tree=False).query(places[ends], 24)
    foreign = line[others] != line[ends, None]
    loose = ends[~(foreign & (gaps < TOUCHING)).any(axis=1)]
    leaps, partners = KDTree(places[ends]).query(places[loose], 8)
    bridges = np.r_[
        np.c_[np.broadcast_to(ends[:, None], others.shape)[foreign], others[foreign]],
        np.c_[np.repeat(loose, 8), ends[partners].ravel()][leaps.ravel() < WIDEST_GAP],
    ]
    bridges = np.unique(bridges[line[bridges[:, 0]] != line[bridges[:, 1]]], axis=0)

    pairs = np.r_[np.c_[flows, flows + 1], bridges]
    costs = norm(places[pairs[:, 0]] - places[pairs[:, 1]])
    costs[len(flows) :] += (GAP_WEIGHT - 1) * (costs[len(flows) :] - TOUCHING).clip(min=0)
    mouths, to_sea = _mouths(places, loose)
    pairs = np.r_[pairs, np.c_[mouths, np.full(len(mouths), count)]]
    graph = coo_array((np.r_[costs, GAP_WEIGHT * to_sea] + 1e-3, pairs.T), (count + 1,) * 2)
    reach, below = dijkstra(graph.tocsr(), False, count, return_predecessors=True)

    drains = np.isfinite(reach[:-1])
    renumbered = np.r_[drains.cumsum() - 1, -1].astype(np.int32)
    return {
        "places": places[drains].astype(np.float32),
        "below": renumbered[below[:-1][drains]],
        "to_go": reach[:-1][drains].astype(np.float32),
    }


def _points() -> tuple[np.ndarray, np.ndarray]:
    """Points along all stretches of river, and the stretch of each."""
    lines = river_lines()
    corners = vectors(np.concatenate(lines))
    line = np.repeat(np.arange(len(lines)), [len(points) for points in lines])
    following = np.arange(len(line)) + (np.diff(line, append=-1) == 0)
    places, corner = divide(corners, corners[following], STEP)
    return places, line[corner]


def _mouths(places: np.ndarray, loose: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where a river passes or ends near the sea, and how far from it that is."""
    sea, gaps = chart(), np.full(len(places), np.inf)
    tree = KDTree(sea.places[sea.ocean], balanced_tree=False)
    for chosen, most in ((np.arange(len(places)), NEAR_SEA), (loose, WIDEST_GAP)):
        km, nearest = tree.query(places[chosen], distance_upper_bound=most)
        found = np.isfinite(km)
        gaps[chosen[found]] = (km[found] - sea.room[sea.ocean][nearest[found]]).clip(min=0)
    mouths = np.flatnonzero(np.isfinite(gaps))
    return mouths, gaps[mouths]
