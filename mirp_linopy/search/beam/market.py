"""The kernel that prices calls: ports buy them and vessels sell them, each planning alone.

This is a Lagrangian decomposition, solved by dynamic programming. Every minimum is soft: an option
that costs `softness` more is e times less likely. So a state with many good ways on is worth more
than a state with one, and supply and demand change smoothly with the prices.
"""

import math
from typing import NamedTuple

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.layout import NEVER, Scene

UNLIKELY = 1e-9  # Less probable states are not followed.


class Market(NamedTuple):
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
    shares: np.ndarray  # Room for the probabilities of the points, and of the vessels.
    presence: np.ndarray


def respond(scene: Scene, market: Market, softness: float) -> None:
    """Fill in all values, the demand and the supply, at the market's prices."""
    for port in range(scene.port_count):
        _value_tank(scene, market, port, softness)
        _follow_tank(scene, market, port, softness)
    for kind in range(len(market.cargoes)):
        _value_vessel(scene, market, kind, softness)
        _follow_vessels(scene, market, kind, softness)


@inlined
def tank_value(market: Market, port: int, period: int, level: float) -> float:
    point, part = _locate(market, port, period, level)
    return _blend(market.tank_values[port, period], point, part)


@inlined
def soft_min(one: float, other: float, softness: float) -> float:
    apart = abs(one - other) / softness
    return min(one, other) - (softness * math.log(1 + math.exp(-apart)) if apart < 20 else 0.0)


@inlined
def _locate(market: Market, port: int, period: int, level: float) -> tuple[int, float]:
    """The grid point below `level`, and how far on to the next it lies."""
    place = max((level - market.floors[port, period]) / market.spacings[port], 0.0)
    point = min(int(place), market.points[port] - 2)
    return point, min(place - point, 1.0)


@inlined
def _blend(values: np.ndarray, point: int, part: float) -> float:
    return values[point] + part * (values[point + 1] - values[point])


@inlined
def _value_tank(scene: Scene, market: Market, port: int, softness: float) -> None:
    options = market.shares[0]
    for period in range(scene.horizon - 1, -1, -1):
        node, values = market.nodes[port, period], market.berth_values[period]
        for point in range(market.points[port]):
            level = market.floors[port, period] + point * market.spacings[port]
            closed = node.spot_price * max(level - node.high, 0.0)
            if period + 1 < scene.horizon:
                following = min(level, node.high) + market.nodes[port, period + 1].rate
                closed += tank_value(market, port, period + 1, following)
            values[0, point] = closed
        for free in range(1, market.berths[port, period] + 1):
            for point in range(market.points[port]):
                level = market.floors[port, period] + point * market.spacings[port]
                least = options[0] = values[0, point]
                count = 1
                for kind in range(len(market.cargoes)):
                    left = level - market.cargoes[kind]
                    if left >= node.low - scene.tolerance:
                        below, part = _locate(market, port, period, left)
                        value = _blend(values[free - 1], below, part)
                        options[count] = value + market.prices[kind, port, period]
                        least, count = min(least, options[count]), count + 1
                if count > 1:
                    total = 0.0
                    for option in range(count):
                        total += _chance(options[option], least, softness)
                    least -= softness * math.log(total)
                values[free, point] = least
        for point in range(market.points[port]):
            market.tank_values[port, period, point] = values[market.berths[port, period], point]


@inlined
def _chance(option: float, value: float, softness: float) -> float:
    behind = (option - value) / softness
    return math.exp(-behind) if behind < 20 else 0.0


@inlined
def _follow_tank(scene: Scene, market: Market, port: int, softness: float) -> None:
    """Carry the probabilities of the levels through time. Rows are numbers of free berths."""
    shares, points = market.shares, market.points[port]
    for free in range(len(shares)):
        for point in range(points):
            shares[free, point] = 0.0
    entering = shares[len(shares) - 1]
    point, part = _locate(market, port, 0, scene.ports[port].opening + market.nodes[port, 0].rate)
    _spread(entering, point, part, 1.0)
    for period in range(scene.horizon):
        node, values = market.nodes[port, period], market.berth_values[period]
        for kind in range(len(market.cargoes)):
            market.demand[kind, port, period] = 0.0
        for point in range(points):
            shares[market.berths[port, period], point], entering[point] = entering[point], 0.0
        for free in range(market.berths[port, period], -1, -1):
            for point in range(points):
                share, shares[free, point] = shares[free, point], 0.0
                level = market.floors[port, period] + point * market.spacings[port]
                if share < UNLIKELY:
                    continue
                if free == 0:
                    if period + 1 < scene.horizon:
                        level = min(level, node.high) + market.nodes[port, period + 1].rate
                        below, part = _locate(market, port, period + 1, level)
                        _spread(entering, below, part, share)
                    continue
                shares[0, point] += share * _chance(values[0, point], values[free, point], softness)
                for kind in range(len(market.cargoes)):
                    left = level - market.cargoes[kind]
                    if left >= node.low - scene.tolerance:
                        below, part = _locate(market, port, period, left)
                        value = _blend(values[free - 1], below, part)
                        value += market.prices[kind, port, period]
                        taken = share * _chance(value, values[free, point], softness)
                        market.demand[kind, port, period] += taken
                        _spread(shares[free - 1], below, part, taken)


@inlined
def _spread(shares: np.ndarray, point: int, part: float, share: float) -> None:
    shares[point] += share * (1 - part)
    shares[point + 1] += share * part


@inlined
def _value_vessel(scene: Scene, market: Market, kind: int, softness: float) -> None:
    values = market.vessel_values[kind]
    for period in range(scene.horizon - 1, -1, -1):
        for port in range(scene.port_count):
            leaving = -scene.finish_reward * (scene.horizon - 1 - period)
            for to_port in range(scene.port_count):
                link = scene.links[kind, port, to_port]
                if link.cost < NEVER and period + link.periods < scene.horizon:
                    sailing = link.cost + values[to_port, period + link.periods]
                    leaving = soft_min(leaving, sailing, softness)
            market.leaving_values[kind, port, period] = leaving
            value = leaving - market.prices[kind, port, period]
            if period + 1 < scene.horizon:
                value = soft_min(value, values[port, period + 1], softness)
            values[port, period] = value


@inlined
def _follow_vessels(scene: Scene, market: Market, kind: int, softness: float) -> None:
    values, presence = market.vessel_values[kind], market.presence
    for port in range(scene.port_count):
        for period in range(scene.horizon):
            presence[port, period] = market.arrivals[kind, port, period]
    for period in range(scene.horizon):
        for port in range(scene.port_count):
            leaving, present = market.leaving_values[kind, port, period], presence[port, period]
            value = leaving - market.prices[kind, port, period]
            calling = present * min(_chance(value, values[port, period], softness), 1.0)
            market.supply[kind, port, period] = calling
            if period + 1 < scene.horizon:
                presence[port, period + 1] += present - calling
            for to_port in range(scene.port_count):
                link = scene.links[kind, port, to_port]
                if link.cost < NEVER and period + link.periods < scene.horizon:
                    sailing = link.cost + values[to_port, period + link.periods]
                    chance = _chance(sailing, leaving, softness)
                    presence[to_port, period + link.periods] += calling * chance
