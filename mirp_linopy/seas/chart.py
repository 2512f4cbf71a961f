"""The world's waters as one graph. It is the same for all ports, so no leg depends on others."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from mirp_linopy.seas.barrier import Barrier
from mirp_linopy.seas.cache import Arrays, cached
from mirp_linopy.seas.passages import CLOSED, PASSAGES, WATERWAYS
from mirp_linopy.seas.shorelines import LAKE, shorelines
from mirp_linopy.seas.sphere import along, degrees, great_circle, vectors
from mirp_linopy.seas.waypoints import OFFING, links, waypoints

# A channel with this much room, in km, counts double, so no track threads creeks to gain a little.
NARROW = 0.05
SMALLEST_LAKE = 12  # Waypoints in the offing.
WATERWAY_STEP = 2.0
IN_SIGHT = 40


@dataclass(frozen=True)
class Chart:
    """room: km from each of `places` to the shore. It is 0 on a waterway, which may be over land.

    costs: of sailing from place to place: km, and a little more where there is little room.
    gated: the entries of `costs` that pass any gate.
    ocean: whether each place is joined to the ocean, unlike one in Lake Victoria.
    """

    coast: Barrier
    places: np.ndarray
    room: np.ndarray
    costs: csr_array
    gated: np.ndarray
    ocean: np.ndarray

    @cached_property
    def afloat(self) -> "Nearest":
        return Nearest(self.places, self.room > 0)

    @cached_property
    def in_ocean(self) -> "Nearest":
        return Nearest(self.places, (self.room > 0) & self.ocean)

    @cached_property
    def offshore(self) -> "Nearest":
        return Nearest(self.places, self.room >= OFFING)

    @cached_property
    def on_waterway(self) -> "Nearest":
        return Nearest(self.places, self.room == 0)

    def costs_with(self, shut: Barrier) -> np.ndarray:
        """The entries of `costs`, infinite through the gates that are `shut`."""
        starts = np.searchsorted(self.costs.indptr, self.gated, side="right") - 1
        clear = shut.clears(self.places[starts], self.places[self.costs.indices[self.gated]])
        costs = self.costs.data.astype(float)
        costs[self.gated[~clear]] = np.inf
        return costs


class Nearest:
    """Finds the nearest of some `chosen` places."""

    def __init__(self, places: np.ndarray, chosen: np.ndarray) -> None:
        self.indices = np.flatnonzero(chosen)
        self.tree = KDTree(places[self.indices], balanced_tree=False)

    def __call__(self, points: np.ndarray, count: int = 1) -> np.ndarray:
        return self.indices[self.tree.query(points, count)[1]]


@cache
def chart() -> Chart:
    kept = cached("chart", "world", _survey)
    costs = csr_array((kept["costs"], kept["to"], kept["rows"]), (len(kept["room"]),) * 2)
    coast = Barrier(kept["pieces"], kept["balls"])
    return Chart(coast, kept["places"], kept["room"], costs, kept["gated"], kept["ocean"])


def gates(avoid: Iterable[str]) -> Barrier:
    """The gates of the passages to `avoid`, and of those that are always closed."""
    closed = CLOSED | {name: PASSAGES[name] for name in sorted(avoid)}
    lines = [along(vectors(line), 50) for line in closed.values()]
    return Barrier.of(np.concatenate(lines), [len(line) for line in lines])


def _survey() -> Arrays:
    counts = [len(shore.points) for shore in shorelines()]
    points = vectors(np.concatenate([shore.points for shore in shorelines()]))
    coast = Barrier.of(points, counts)
    marks = waypoints(coast, points, counts)
    places, room, pairs = _seas_only(marks.places, marks.room, links(coast, marks))
    places, room, pairs = _with_waterways(coast, places, room, pairs)

    starts, ends = places[pairs[:, 0]], places[pairs[:, 1]]
    least = np.minimum(room[pairs[:, 0]], room[pairs[:, 1]])
    km = great_circle(starts, ends).clip(min=1e-3)
    costs = km * (1 + NARROW / np.where((least > 0) & (least < OFFING), least, OFFING))
    # The sign carries "passes a gate" through the sorting into rows.
    signed = np.where(gates(PASSAGES).clears(starts, ends), costs, -costs).astype(np.float32)
    graph = coo_array((signed, pairs.T), (len(places),) * 2).tocsr()
    graph = (graph + graph.T).tocsr()
    _, water = connected_components(abs(graph), connection="strong")
    return {
        "pieces": coast.pieces,
        "balls": coast.balls,
        "places": places,
        "room": room,
        "costs": abs(graph.data),
        "to": graph.indices,
        "rows": graph.indptr,
        "gated": np.flatnonzero(graph.data < 0),
        "ocean": water == np.bincount(water).argmax(),
    }


def _seas_only(places: np.ndarray, room: np.ndarray, pairs: np.ndarray) -> tuple[np.ndarray, ...]:
    """Those of the ocean and of great lakes: not of dry land, or of a lagoon without a way in."""
    graph = coo_array((np.ones(len(pairs)), pairs.T), (len(places),) * 2)
    _, water = connected_components(graph, directed=False)
    lakes = [shore for shore in shorelines() if shore.level == LAKE]
    sizes = np.bincount(water, room == OFFING)
    seas = [
        body
        for body in np.flatnonzero(sizes >= SMALLEST_LAKE)
        if body == sizes.argmax()
        or any(lake.surrounds(degrees(places[(water == body).argmax()])) for lake in lakes)
    ]
    kept = np.isin(water, seas)
    renumbered = (kept.cumsum() - 1).astype(np.int32)
    return places[kept], room[kept], renumbered[pairs[kept[pairs[:, 0]]]]


def _with_waterways(
    coast: Barrier, places: np.ndarray, room: np.ndarray, pairs: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each waterway as a chain of places, joined to the sea wherever they lie in it."""
    chains = [along(vectors(line), WATERWAY_STEP) for line in WATERWAYS.values()]
    added = np.concatenate(chains)
    ahead = np.delete(np.arange(len(added)), np.cumsum([len(chain) for chain in chains]) - 1)
    near = KDTree(places, balanced_tree=False).query(added, IN_SIGHT)[1].ravel()
    own = np.repeat(np.arange(len(added)), IN_SIGHT)
    seen = coast.clears(added[own], places[near])
    joins = np.r_[np.c_[ahead, ahead + 1] + len(places), np.c_[own + len(places), near][seen]]
    return (
        np.r_[places, added],
        np.r_[room, np.zeros(len(added))],
        np.r_[pairs, joins.astype(np.int32)],
    )
