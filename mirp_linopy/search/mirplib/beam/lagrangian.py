"""The kernel that prices calls: ports buy them and vessels sell them, each planning alone.

This is a Lagrangian decomposition, solved by dynamic programming. Every minimum is soft: an option
that costs `smoothing` more is e times less likely. So a state with many good ways on is worth more
than a state with one, and supply and demand change smoothly with the prices.
"""

import math
from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.layout import ProblemData

UNLIKELY = 1e-9  # Less probable states are not followed.


class Lagrangian(NamedTuple):
    nodes: np.ndarray
    berths: np.ndarray  # By port and period.
    cargoes: np.ndarray  # By kind.
    arrivals: np.ndarray  # Vessels that enter the plan, by kind, port and period.
    prices: np.ndarray  # Of a call, by kind, port and period, as are the next four.
    demand: np.ndarray
    supply: np.ndarray
    vessel_values: np.ndarray  # The cost to go of a vessel that is waiting there.
    leaving_values: np.ndarray  # And of one that has just made its call.
    # A tank's values stand on a grid of levels, which are taken after the period's rate.
    floors: np.ndarray  # The grid's first level, by port and period.
    spacings: np.ndarray  # By port, as is the next.
    points: np.ndarray
    tank_values: np.ndarray  # By port, period and point, before any call of that period.
    berth_values: np.ndarray  # Of one port: by period, berths still free, and point.
    options: np.ndarray  # Of one berth: by kind, or no call in the last row, and point.
    shares: np.ndarray  # Room for the probabilities of the points, and of the vessels.
    presence: np.ndarray


def solve_subproblems(data: ProblemData, dual: Lagrangian, smoothing: float) -> None:
    """Fill in all values, the demand and the supply, at the present prices."""
    for port in range(data.port_count):
        _value_tank(data, dual, port, smoothing)
        _follow_tank(data, dual, port, smoothing)
    for kind in range(len(dual.cargoes)):
        _value_vessel(data, dual, kind, smoothing)
        _follow_vessels(data, dual, kind, smoothing)


@inlined
def tank_value(dual: Lagrangian, port: int, period: int, level: float) -> float:
    point, part = _locate(dual, port, period, level)
    return _blend(dual.tank_values[port, period], point, part)


@inlined
def soft_min(one: float, other: float, smoothing: float) -> float:
    apart = abs(one - other) / smoothing
    return min(one, other) - (smoothing * math.log(1 + math.exp(-apart)) if apart < 20 else 0.0)


@inlined
def _locate(dual: Lagrangian, port: int, period: int, level: float) -> tuple[int, float]:
    """The grid point below `level`, and how far on to the next it lies."""
    place = max((level - dual.floors[port, period]) / dual.spacings[port], 0.0)
    point = min(int(place), dual.points[port] - 2)
    return point, min(place - point, 1.0)


@inlined
def _blend(values: np.ndarray, point: int, part: float) -> float:
    return values[point] + part * (values[point + 1] - values[point])


@inlined
def _value_tank(data: ProblemData, dual: Lagrangian, port: int, smoothing: float) -> None:
    points = dual.points[port]
    for period in range(data.horizon - 1, -1, -1):
        node, values = dual.nodes[port, period], dual.berth_values[period]
        for point in range(points):
            level = dual.floors[port, period] + point * dual.spacings[port]
            closed = node.spot_price * max(level - node.high, 0.0)
            if period + 1 < data.horizon:
                following = min(level, node.high) + dual.nodes[port, period + 1].rate
                closed += tank_value(dual, port, period + 1, following)
            values[0, point] = closed
        for free in range(1, dual.berths[port, period] + 1):
            _value_options(data, dual, port, period, free)
            _soft_minima(dual.options, values[free, :points], smoothing)
        for point in range(points):
            dual.tank_values[port, period, point] = values[dual.berths[port, period], point]


@inlined
def _value_options(data: ProblemData, dual: Lagrangian, port: int, period: int, free: int) -> None:
    """What each point is worth with a call by each kind and, in the last row, with no more."""
    values, points = dual.berth_values[period], dual.points[port]
    for kind in range(len(dual.cargoes)):
        options, price = dual.options[kind], dual.prices[kind, port, period]
        first, on_grid, below, part = _after_call(data, dual, port, period, kind)
        for point in range(on_grid):
            options[point] = NEVER if point < first else values[free - 1, 0] + price
        rest, left = options[on_grid:points], values[free - 1][below:]
        for point in range(len(rest)):
            rest[point] = _blend(left, point, part) + price
    for point in range(points):
        dual.options[len(dual.cargoes), point] = values[0, point]


@inlined
def _after_call(
    data: ProblemData, dual: Lagrangian, port: int, period: int, kind: int
) -> tuple[int, int, int, float]:
    """The first point that allows a call, the first that the call leaves on the grid, and where.

    All higher points move as far, so a loop over them runs on the processor's vector units.
    """
    spacing, points = dual.spacings[port], dual.points[port]
    lowest = dual.nodes[port, period].low - data.tolerance - dual.floors[port, period]
    drop = dual.cargoes[kind] / spacing
    first = math.ceil(min(max(drop + lowest / spacing, 0.0), points))
    down = math.floor(drop) + 1
    on_grid = min(max(first, down), points)
    return first, on_grid, max(on_grid - down, 0), down - drop


@inlined
def _soft_minima(options: np.ndarray, minima: np.ndarray, smoothing: float) -> None:
    """Of each column. The last row is used up."""
    totals = options[len(options) - 1]
    for point in range(len(minima)):
        minima[point] = totals[point]
    for row in range(len(options) - 1):
        for point in range(len(minima)):
            minima[point] = min(minima[point], options[row, point])
    for point in range(len(minima)):
        totals[point] = _chance(totals[point], minima[point], smoothing)
    for row in range(len(options) - 1):
        for point in range(len(minima)):
            totals[point] += _chance(options[row, point], minima[point], smoothing)
    for point in range(len(minima)):
        minima[point] -= smoothing * math.log(totals[point])


@inlined
def _chance(option: float, value: float, smoothing: float) -> float:
    """e to the power of minus how far `option` is behind. `math.exp` has no vector form."""
    behind = (option - value) / smoothing
    x = min(behind, 20.0) / -32
    root = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720))))))
    return root**32 if behind < 20 else 0.0


@inlined
def _follow_tank(data: ProblemData, dual: Lagrangian, port: int, smoothing: float) -> None:
    """Carry the probabilities of the levels through time. Rows are numbers of free berths."""
    shares, points = dual.shares, dual.points[port]
    for free in range(len(shares)):
        for point in range(points):
            shares[free, point] = 0.0
    entering = shares[len(shares) - 1]
    point, part = _locate(dual, port, 0, data.ports[port].opening + dual.nodes[port, 0].rate)
    _spread(entering, point, part, 1.0)
    for period in range(data.horizon):
        for kind in range(len(dual.cargoes)):
            dual.demand[kind, port, period] = 0.0
        for point in range(points):
            shares[dual.berths[port, period], point], entering[point] = entering[point], 0.0
        for free in range(dual.berths[port, period], 0, -1):
            _follow_options(data, dual, port, period, free, smoothing)
        for point in range(points):
            share, shares[0, point] = shares[0, point], 0.0
            if share >= UNLIKELY and period + 1 < data.horizon:
                level = dual.floors[port, period] + point * dual.spacings[port]
                kept = min(level, dual.nodes[port, period].high)
                following = kept + dual.nodes[port, period + 1].rate
                below, part = _locate(dual, port, period + 1, following)
                _spread(entering, below, part, share)


@inlined
def _follow_options(
    data: ProblemData, dual: Lagrangian, port: int, period: int, free: int, smoothing: float
) -> None:
    """Divide the probabilities with `free` berths among the options."""
    shares, points, values = dual.shares, dual.points[port], dual.berth_values[period, free]
    _value_options(data, dual, port, period, free)
    for row in range(len(dual.options)):
        options = dual.options[row]
        for point in range(points):
            options[point] = shares[free, point] * _chance(options[point], values[point], smoothing)
    for point in range(points):
        shares[0, point] += dual.options[len(dual.cargoes), point]
        shares[free, point] = 0.0
    for kind in range(len(dual.cargoes)):
        first, on_grid, below, part = _after_call(data, dual, port, period, kind)
        demand = 0.0
        for point in range(first, on_grid):
            demand += dual.options[kind, point]
        shares[free - 1, 0] += demand
        taken, left = dual.options[kind][on_grid:points], shares[free - 1][below:]
        for point in range(len(taken)):
            demand += taken[point]
            left[point] += (1 - part) * taken[point]
        for point in range(len(taken)):
            left[point + 1] += part * taken[point]
        dual.demand[kind, port, period] += demand


@inlined
def _spread(shares: np.ndarray, point: int, part: float, share: float) -> None:
    shares[point] += share * (1 - part)
    shares[point + 1] += share * part


@inlined
def _value_vessel(data: ProblemData, dual: Lagrangian, kind: int, smoothing: float) -> None:
    values = dual.vessel_values[kind]
    for period in range(data.horizon - 1, -1, -1):
        for port in range(data.port_count):
            leaving = -data.finish_reward * (data.horizon - 1 - period)
            for to_port in range(data.port_count):
                link = data.links[kind, port, to_port]
                if link.cost < NEVER and period + link.periods < data.horizon:
                    sailing = link.cost + values[to_port, period + link.periods]
                    leaving = soft_min(leaving, sailing, smoothing)
            dual.leaving_values[kind, port, period] = leaving
            value = leaving - dual.prices[kind, port, period]
            if period + 1 < data.horizon:
                value = soft_min(value, values[port, period + 1], smoothing)
            values[port, period] = value


@inlined
def _follow_vessels(data: ProblemData, dual: Lagrangian, kind: int, smoothing: float) -> None:
    values, presence = dual.vessel_values[kind], dual.presence
    for port in range(data.port_count):
        for period in range(data.horizon):
            presence[port, period] = dual.arrivals[kind, port, period]
    for period in range(data.horizon):
        for port in range(data.port_count):
            leaving, present = dual.leaving_values[kind, port, period], presence[port, period]
            value = leaving - dual.prices[kind, port, period]
            calling = present * min(_chance(value, values[port, period], smoothing), 1.0)
            dual.supply[kind, port, period] = calling
            if period + 1 < data.horizon:
                presence[port, period + 1] += present - calling
            for to_port in range(data.port_count):
                link = data.links[kind, port, to_port]
                if link.cost < NEVER and period + link.periods < data.horizon:
                    sailing = link.cost + values[to_port, period + link.periods]
                    chance = _chance(sailing, leaving, smoothing)
                    presence[to_port, period + link.periods] += calling * chance
