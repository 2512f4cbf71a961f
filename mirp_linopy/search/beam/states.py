"""Partial plans, and how one more cargo changes them.

Once the order of the calls at each port is fixed, no call gains by waiting. So a plan is a sequence
of cargoes in the order of loading, and every call takes its earliest period.
"""

from typing import NamedTuple

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.beam.market import Market
from mirp_linopy.search.layout import NEVER, Scene, record

# A port is open for calls from `period` on, and `level` is taken after that period's rate.
# At the hub, `taken` counts the berths in use. Elsewhere it ranks the last sailing to the port by
# period and kind: ranks must rise, so no two sailings are a convoy.
STOP = record(level=np.float64, period=np.int32, taken=np.int32)
# A vessel that can be at the hub by `ready`. It pays for the way from `origin` only if it loads.
PLACE = record(ready=np.int16, origin=np.int16)
# One cargo more than `parent`, or none if `vessel` is -1. It stays aboard if `port` is the hub.
STEP = record(
    estimate=np.float64,  # Of the whole plan's cost.
    parent=np.int32,
    vessel=np.int32,  # A position among the parent's places.
    kind=np.int16,
    port=np.int16,
    loading=np.int16,
    discharging=np.int16,
)


class Hub(NamedTuple):
    """The one loading port, and what the fleet looks like from there."""

    port: int
    fleet: np.ndarray  # Where each kind's places begin, and the last end.
    nearest: np.ndarray  # The shortest passage to each port.
    place_values: np.ndarray  # A vessel's cost to go, by kind, origin and period at the hub.
    needed: np.ndarray  # Likewise, whether it is sure to be better off loading again.


class States(NamedTuple):
    costs: np.ndarray
    stops: np.ndarray  # By state and port.
    places: np.ndarray  # By state and vessel; within a kind, in the order of being ready.


def make_states(scene: Scene, count: int) -> States:
    return States(
        np.zeros(count),
        np.zeros((count, scene.port_count), STOP),
        np.zeros((count, len(scene.vessels)), PLACE),
    )


def open_state(
    scene: Scene, market: Market, starts: np.ndarray, order: np.ndarray, states: States, state: int
) -> None:
    """Let the vessels that start full discharge, in `order`. Places stay in the vessels' order."""
    hub, stops, cost = scene.by_region[0], states.stops[state], 0.0
    for port in range(scene.port_count):
        stops[port].level = scene.ports[port].opening + market.nodes[port, 0].rate
        stops[port].period, stops[port].taken = 0, 0 if port == hub else -1
    for vessel in order:
        place, kind = states.places[state, vessel], scene.vessels[vessel].kind
        port, period = starts[vessel].port - scene.port_count, starts[vessel].period
        if period >= scene.horizon:  # It never enters: as if it had left, with no reward.
            place.ready, place.origin = 2 * scene.horizon - 1, hub
            continue
        cost += scene.links[kind, starts[vessel].port, port].cost
        if port != hub:
            stop, cargo = stops[port], market.cargoes[kind]
            period = first_chance(scene, market, port, stop.period, stop.level, period, cargo)[0]
            if period == scene.horizon:
                cost = NEVER
                break
            cost += discharge(scene, market, port, stop, period, cargo)
            period += scene.links[kind, port, hub].periods
        place.ready, place.origin = period, port
    states.costs[state] = cost


@inlined
def take_step(
    scene: Scene,
    market: Market,
    hub: Hub,
    parents: States,
    step: np.record,
    states: States,
    state: int,
) -> None:
    stops, places = states.stops[state], states.places[state]
    for port in range(scene.port_count):
        stops[port] = parents.stops[step.parent, port]
    for vessel in range(len(places)):
        places[vessel] = parents.places[step.parent, vessel]
    cost = parents.costs[step.parent]
    if step.vessel >= 0:
        links, cargo = scene.links[step.kind], market.cargoes[step.kind]
        cost += passage_cost(scene, hub, step.kind, places[step.vessel].origin)
        cost += _load(scene, market, hub.port, stops[hub.port], step.loading, cargo)
        ready = step.loading + scene.horizon
        if step.port != hub.port:
            stop = stops[step.port]
            cost += links[hub.port, step.port].cost
            cost += discharge(scene, market, step.port, stop, step.discharging, cargo)
            stop.taken = step.loading * len(market.cargoes) + step.kind
            ready = step.discharging + links[step.port, hub.port].periods
        vessel = step.vessel
        while vessel + 1 < hub.fleet[step.kind + 1] and places[vessel + 1].ready < ready:
            places[vessel] = places[vessel + 1]
            vessel += 1
        places[vessel].ready, places[vessel].origin = ready, step.port
        for port in range(scene.port_count):
            until = stops[hub.port].period + hub.nearest[port]
            cost += _advance(scene, market, port, stops[port], until)
    states.costs[state] = cost


@inlined
def passage_cost(scene: Scene, hub: Hub, kind: int, origin: int) -> float:
    return 0.0 if origin == hub.port else scene.links[kind, origin, hub.port].cost


@inlined
def discharge(
    scene: Scene, market: Market, port: int, stop: np.record, period: int, cargo: float
) -> float:
    cost = _advance(scene, market, port, stop, period)
    stop.level -= cargo
    return cost + _advance(scene, market, port, stop, period + 1)


@inlined
def _load(
    scene: Scene, market: Market, port: int, stop: np.record, period: int, cargo: float
) -> float:
    stop.taken = stop.taken + 1 if period == stop.period else 1
    cost = _advance(scene, market, port, stop, period)
    stop.level -= cargo
    if stop.taken == market.berths[port, period]:
        stop.taken = 0
        cost += _advance(scene, market, port, stop, period + 1)
    return cost


@inlined
def _advance(scene: Scene, market: Market, port: int, stop: np.record, until: int) -> float:
    stop.level, cost = wait(scene, market, port, stop.period, stop.level, until)
    stop.period = max(stop.period, min(until, scene.horizon))
    return cost


@inlined
def wait(
    scene: Scene, market: Market, port: int, period: int, level: float, until: int
) -> tuple[float, float]:
    """The level at `until`, and the spot cost on the way, if no vessel calls."""
    cost = 0.0
    for passing in range(period, min(until, scene.horizon)):
        node = market.nodes[port, passing]
        cost += node.spot_price * max(level - node.high, 0.0)
        level = min(level, node.high)
        if passing + 1 < scene.horizon:
            level += market.nodes[port, passing + 1].rate
    return level, cost


@inlined
def first_chance(
    scene: Scene, market: Market, port: int, period: int, level: float, earliest: int, cargo: float
) -> tuple[int, float, float]:
    """The first period with a berth and room, or the horizon; the level then; the spot cost."""
    cost = 0.0
    while period < scene.horizon:
        has_room = level - cargo >= market.nodes[port, period].low - scene.tolerance
        if period >= earliest and has_room and market.berths[port, period] > 0:
            break
        level, spot_cost = wait(scene, market, port, period, level, period + 1)
        period, cost = period + 1, cost + spot_cost
    return period, level, cost
