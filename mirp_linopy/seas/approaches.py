"""How a port reaches the chart. It does so at one spot, so it never joins two sides of a land."""

from dataclasses import dataclass

import numpy as np

from mirp_linopy.seas.chart import Chart, Nearest
from mirp_linopy.seas.rivers import rivers
from mirp_linopy.seas.sphere import divide, great_circle, norm, unit

SHORE_STEP, OFF_THE_QUAY = 0.25, 0.02  # km
# A port is on a river if it is this far from the sea, and the river is near and much nearer.
INLAND, NEAR_RIVER = 4.0, 8.0
# A river so many times as long as the way over land has been traced into another valley.
MOST_WINDING = 4
BY_A_LAKE = 15.0  # A port farther from a lake is taken to trade with the ocean.


@dataclass(frozen=True)
class Approach:
    """way: from the port to open water. overland: the km of it before any water.

    in_sight: the places of the chart to which a ship can steer from its end.
    """

    way: np.ndarray
    overland: float
    in_sight: np.ndarray


def approach(chart: Chart, port: np.ndarray) -> Approach:
    if len(seen := _in_sight(chart, port)):
        return Approach(port[None], 0.0, seen)
    way = np.array([port, _landing(chart, port, chart.afloat)])
    if _overland(way) > BY_A_LAKE:
        way[1] = _landing(chart, port, chart.in_ocean)
    if (inland := _overland(way)) > INLAND:
        course = np.r_[[port], rivers().course(port)]
        plausible = great_circle(course[:-1], course[1:]).sum() < MOST_WINDING * (inland + INLAND)
        if plausible and _overland(course) < min(NEAR_RIVER, inland / 2):
            afloat = len(_in_sight(chart, course[-1])) > 0
            way = course if afloat else np.r_[course, [_landing(chart, course[-1], chart.in_ocean)]]
    canal = chart.on_waterway(way[-1])
    if (chart.places[canal] == way[-1]).all():
        return Approach(way, _overland(way), np.array([canal]))
    return Approach(way, _overland(way), _in_sight(chart, way[-1]))


def distance_to_shore(chart: Chart, point: np.ndarray) -> float:
    """In km, to the nearest corner."""
    balls = chart.coast.balls[len(chart.coast.pieces) :]
    apart = norm(balls[:, :3] - point)
    near = apart - balls[:, 3] <= (apart + balls[:, 3]).min()
    return float(great_circle(chart.coast.pieces[near], point).min())


def _overland(way: np.ndarray) -> float:
    return float(great_circle(way[0], way[1]))


def _in_sight(chart: Chart, point: np.ndarray) -> np.ndarray:
    near = np.union1d(chart.afloat(point, 300), chart.offshore(point, 100))
    return near[chart.coast.clears(point, chart.places[near])]


def _landing(chart: Chart, point: np.ndarray, afloat: Nearest) -> np.ndarray:
    """The nearest spot on a waterway, or on a shore in sight of a place `afloat`."""
    marks = chart.places[[afloat(point), chart.on_waterway(point)]]
    mark = marks[norm(marks - point).argmin()]
    farthest = norm(mark - point)

    balls = chart.coast.balls[len(chart.coast.pieces) :]
    pieces = chart.coast.pieces[norm(balls[:, :3] - point) - balls[:, 3] < farthest].astype(float)
    starts, ends = pieces[:, :-1].reshape(-1, 3), pieces[:, 1:].reshape(-1, 3)
    spots, segment = divide(starts, ends, SHORE_STEP)
    spots += OFF_THE_QUAY * unit(np.cross(ends, starts))[segment]
    spots = spots[(norm(spots - point) < farthest) & (starts != ends).any(axis=1)[segment]]

    near = chart.places[afloat(spots, 8)]
    seen = chart.coast.clears(np.repeat(spots, 8, axis=0), near.reshape(-1, 3))
    spots = np.r_[spots[seen.reshape(-1, 8).any(axis=1)], [mark]]
    return spots[norm(spots - point).argmin()]
