"""The shortest tracks on the chart, pulled straight."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from mirp_linopy.seas.approaches import Approach, approach
from mirp_linopy.seas.barrier import Barrier
from mirp_linopy.seas.chart import Chart, chart, gates
from mirp_linopy.seas.passages import ICEBOUND
from mirp_linopy.seas.sphere import Point, great_circle, vectors
from mirp_linopy.seas.straightening import straightened

ARCTIC = 66.5
BREADTH = 3.0  # km between the banks of a great river.
NO_TRACK = np.empty((0, 3))


def route(legs: Sequence[tuple[Point, Point]], avoid: Collection[str]) -> list[np.ndarray]:
    """The turning points of each leg. There are none where no water joins its ends."""
    ports = list(dict.fromkeys(port for leg in legs for port in leg))
    approaches = [approach(chart(), vectors(port)) for port in ports]
    destinations: dict[tuple[Point, bool], list[Point]] = defaultdict(list)
    for origin, destination in legs:
        destinations[origin, min(origin[1], destination[1]) > ARCTIC].append(destination)
    routers = {
        arctic: Router(chart(), gates({*avoid, *([] if arctic else ICEBOUND)}), approaches)
        for arctic in {arctic for _, arctic in destinations}
    }
    found: dict[tuple[Point, Point], np.ndarray] = {}
    for (origin, arctic), others in destinations.items():
        tracks = routers[arctic].tracks(ports.index(origin), list(map(ports.index, others)))
        found |= {(origin, port): track for port, track in zip(others, tracks, strict=True)}
    return [found[leg] for leg in legs]


class Router:
    """The chart with a row for each port, which ships can leave but not pass through."""

    def __init__(self, chart: Chart, shut: Barrier, ports: list[Approach]) -> None:
        self.chart, self.shut, self.ports = chart, shut, ports
        self.exits, self.exit_costs = [], []
        for port in ports:
            exits = port.in_sight[shut.clears(port.way[-1], chart.places[port.in_sight])]
            self.exits.append(exits.astype(np.int32))
            self.exit_costs.append(great_circle(port.way[-1], chart.places[exits]) + 1e-3)
        rows = chart.costs.nnz + np.cumsum([len(exits) for exits in self.exits], dtype=np.int32)
        self.graph = csr_array(
            (
                np.concatenate([chart.costs_with(shut), *self.exit_costs]),
                np.concatenate([chart.costs.indices, *self.exits]),
                np.r_[chart.costs.indptr, rows],
            ),
            (len(chart.places) + len(ports),) * 2,
        )

    def tracks(self, origin: int, destinations: list[int]) -> list[np.ndarray]:
        start, ends = self.ports[origin], [self.ports[port] for port in destinations]
        paths = self._paths(origin, destinations)
        lines = [
            np.r_[start.way[-1:], self.chart.places[path], end.way[-1:]]
            for path, end in zip(paths, ends, strict=True)
        ]
        rooms = [np.r_[0, self.chart.room[path], 0] for path in paths]
        lines = straightened(lines, rooms, self.chart.coast, self.shut)
        return [
            _joined(start.way, line, end.way) if path else NO_TRACK
            for path, line, end in zip(paths, lines, ends, strict=True)
        ]

    def _paths(self, origin: int, destinations: list[int]) -> list[list[int]]:
        row = len(self.chart.places) + origin
        ends = np.array([self.ports[port].way[-1] for port in destinations])
        # Most legs are not much longer than the great circle, and need little of the world.
        likely = 1.5 * great_circle(self.ports[origin].way[-1], ends).max() + 1000
        for limit in (likely, np.inf):
            costs, previous = dijkstra(self.graph, True, row, True, limit=limit)
            totals = [costs[self.exits[port]] + self.exit_costs[port] for port in destinations]
            if all(total.min(initial=np.inf) <= limit for total in totals):
                break
        paths = []
        for port, total in zip(destinations, totals, strict=True):
            path = [self.exits[port][total.argmin()] if np.isfinite(total).any() else row]
            while path[-1] != row:
                path.append(previous[path[-1]])
            paths.append(path[-2::-1])
        return paths


def _joined(out: np.ndarray, at_sea: np.ndarray, back: np.ndarray) -> np.ndarray:
    """Two ports on one river meet where their ways do, and not at its mouth."""
    if (out[-1] != back[-1]).any():
        return np.r_[out[:-1], at_sea, back[-2::-1]]
    apart = great_circle(out[:, None], back)
    down, up = (np.r_[0, great_circle(way[:-1], way[1:]).cumsum()] for way in (out, back))
    total = np.where(apart < BREADTH, down[:, None] + apart + up, np.inf)
    last, first = np.unravel_index(total.argmin(), total.shape)
    return np.r_[out[: last + 1], back[: first + 1][::-1]]
