"""Where a ship may turn: off the coast, in the middle of channels, and on the open sea."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from mirp_linopy.seas.barrier import Barrier
from mirp_linopy.seas.sphere import RADIUS, divide, lattice, norm, unit

OFFING = 6.0  # km that a ship keeps from the shore, where it can.
LEAST_ROOM = 0.07  # Half the width of the narrowest channel.
OPEN_SEA = 120.0  # km between waypoints far from land.
SHORE_STEP = 2.0
THREADS = 4
WINDING = 2.0  # A channel with more room than this has waypoints to spare.
ICE = RADIUS * np.sin(np.radians([-60, 72]))  # Beyond these, narrow channels are left out.
# A circle that is stopped from the side lies in a cove, and not in a channel.
LEAST_AHEAD = 0.8
# Among the waypoints with at least so much room, each is linked to so many nearest.
NEIGHBOURS = {0: 6, 1: 8, OFFING: 14, 2 * OFFING: 18, OPEN_SEA / 3: 20}


@dataclass(frozen=True)
class Waypoints:
    """room: km from each to the shore, at least. coastwise: their order along the shores."""

    places: np.ndarray
    room: np.ndarray
    coastwise: np.ndarray


def waypoints(coast: Barrier, points: np.ndarray, counts: list[int]) -> Waypoints:
    """Of the shorelines in `coast`, given as for `Barrier.of`. Some of the lattice is on land."""
    shore, seaward = _lookouts(points, counts)
    room, ahead = coast.room(shore, seaward, OFFING)
    icebound = (shore[:, 2] > ICE[1]) | (shore[:, 2] < ICE[0])
    useful = (room >= np.where(icebound, 1, LEAST_ROOM)) & (ahead >= LEAST_AHEAD)
    shore, seaward, room = shore[useful], seaward[useful], room[useful]
    places = shore + seaward * room[:, None]
    stands_for = _thinned(places, room)
    # Where thinning would break a winding channel, the places on both sides of the break stay.
    turns = np.flatnonzero((np.diff(stands_for) != 0) & (room[1:] < WINDING))
    turns = turns[~_in_sight(coast, places, room, stands_for[turns], stands_for[turns + 1])]
    turns = turns[_in_sight(coast, places, room, turns, turns + 1)]
    order = np.c_[stands_for, stands_for].ravel()
    order[2 * turns + 1], order[2 * turns + 2] = turns, turns + 1
    kept, coastwise = np.unique(order[np.diff(order, prepend=-1) != 0], return_inverse=True)

    outer = kept[room[kept] == OFFING]
    outer_room, _ = coast.room(shore[outer], seaward[outer], OPEN_SEA / 3)
    outer, outer_room = outer[outer_room >= 2 * OFFING], outer_room[outer_room >= 2 * OFFING]
    outer_places = shore[outer] + seaward[outer] * outer_room[:, None]
    outer = np.unique(_thinned(outer_places, outer_room))

    ocean = lattice(OPEN_SEA)
    ocean = ocean[coast.clears(ocean, ocean, OPEN_SEA / 3)]
    return Waypoints(
        RADIUS * unit(np.concatenate([places[kept], outer_places[outer], ocean])),
        np.concatenate([room[kept], outer_room[outer], np.full(len(ocean), OPEN_SEA / 3)]),
        coastwise,
    )


def links(coast: Barrier, marks: Waypoints) -> np.ndarray:
    """Pairs of waypoints with clear water between them."""
    count = len(marks.places)
    codes = np.concatenate(
        [np.minimum(a, b) * count + np.maximum(a, b) for a, b in _neighbours(marks)]
    )
    codes.sort()
    pairs = np.column_stack(np.divmod(codes[np.diff(codes, prepend=-1) > 0], count))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int32)
    with ThreadPoolExecutor(THREADS) as pool:
        clear = pool.map(
            lambda batch: _in_sight(coast, marks.places, marks.room, *batch.T),
            np.array_split(pairs, 64),
        )
    return pairs[np.concatenate(list(clear))]


def _in_sight(
    coast: Barrier, places: np.ndarray, room: np.ndarray, a: np.ndarray, b: np.ndarray
) -> np.ndarray:
    return coast.clears(places[a], places[b], 0.2 * np.minimum(room[a], room[b]).clip(max=OFFING))


def _lookouts(points: np.ndarray, counts: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Every headland, and points along straight shores, with the direction of the water."""
    lasts = np.cumsum(counts) - 1
    first = np.delete(np.arange(len(points)), lasts)
    starts, ends = points[first], points[first + 1]
    normals = unit(np.cross(ends, starts))
    previous = np.arange(len(first)) - 1
    ring_ends = lasts - np.arange(len(counts))
    previous[np.r_[0, ring_ends[:-1]]] = ring_ends - 1
    headland = np.einsum("ij,ij->i", normals[previous], ends - starts) < 0

    shore, segment = divide(starts, ends, SHORE_STEP)
    corner = np.diff(segment, prepend=-1) > 0
    seaward = normals[segment]
    seaward[corner] = unit(normals + normals[previous])
    # Land that spans the date line comes in two halves, and their seam is no shore.
    seam = (abs(starts[:, 1]) < 1e-3) & (abs(ends[:, 1]) < 1e-3)
    useful = (~corner | headland[segment]) & ~seam[segment] & (norm(seaward) > 0.5)
    return shore[useful], seaward[useful]


def _thinned(places: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The place that stands for each: one in every cell about as wide as the water."""
    level = np.floor(np.log2(room / OFFING))
    cells = np.floor(places / (2 * OFFING * 2**level)[:, None]).astype(np.int64)
    codes = cells @ [1 << 38, 1 << 19, 1] * 16 + level.astype(int)
    order = np.lexsort((room, codes))  # The narrowest spot has the view both ways.
    is_first = np.r_[True, np.diff(codes[order]) != 0]
    stands_for = np.empty(len(places), int)
    stands_for[order] = order[is_first][is_first.cumsum() - 1]
    return stands_for


def _neighbours(marks: Waypoints) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    a, b = marks.coastwise[:-1], marks.coastwise[1:]
    near = norm(marks.places[a] - marks.places[b]) < OPEN_SEA
    yield a[near], b[near]
    below = np.empty(0, int)
    for least, count in NEIGHBOURS.items():
        tier = np.flatnonzero(marks.room >= least)
        tree = KDTree(marks.places[tier], leafsize=16, balanced_tree=False)
        for asking, wanted in ((tier, count + 1), (below[marks.room[below] < least], count // 3)):
            nearest = tree.query(marks.places[asking], wanted, workers=THREADS)[1]
            yield np.repeat(asking, wanted), tier[nearest].ravel()
        below = tier
