"""Partial plans, and how one more cargo changes them.

Once the order of the calls at each port is fixed, no call gains by waiting. So a plan is a sequence
of cargoes in the order of loading, and every call takes its earliest period. A cargo discharges
after those that were loaded before it, or *overtakes* the last of them.
"""

from typing import NamedTuple

import numpy as np

from mirp_linopy.kernels.arrays import NEVER, record
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian
from mirp_linopy.search.mirplib.layout import ProblemData

# A port is open for calls from `period` on, and `level` is taken after that period's rate.
# At the hub, `taken` counts the berths in use. Elsewhere it ranks the last sailing to the port by
# period and kind: ranks must rise, so no two sailings are a convoy.
PORT_STATE = record(
    level=np.float64,
    period=np.int32,
    taken=np.int32,
    level_before=np.float64,  # The level and period from which its last discharge was planned.
    period_before=np.int16,
    caller=np.int16,  # The vessel of that discharge, when it arrived, and when it discharged.
    arrival=np.int16,
    discharging=np.int16,
)
# A vessel that can be at the hub by `ready`. It pays for the way from `origin` only if it loads.
VESSEL_STATE = record(number=np.int16, ready=np.int16, origin=np.int16)
# One cargo more than `parent`, or none if `vessel` is -1. It stays aboard if `port` is the hub.
STEP = record(
    estimate=np.float64,  # Of the whole plan's cost.
    parent=np.int32,
    vessel=np.int16,
    kind=np.int16,
    port=np.int16,
    loading=np.int16,
    discharging=np.int16,
    overtaken=np.int16,  # When the port's last caller now discharges; 0 if it keeps its turn.
)


class Hub(NamedTuple):
    """The one loading port, and what the fleet looks like from there."""

    port: int
    fleet: np.ndarray  # Where each kind's vessels begin, and the last end.
    nearest: np.ndarray  # The shortest passage to each port.
    ready_values: np.ndarray  # A vessel's cost to go, by kind, origin and period at the hub.
    level_grain: float  # Levels and periods that are closer than these may count as alike.
    period_grain: float


class States(NamedTuple):
    costs: np.ndarray
    ports: np.ndarray  # By state and port.
    vessels: np.ndarray  # By state and vessel; within a kind, in the order of being ready.


def make_states(data: ProblemData, count: int) -> States:
    return States(
        np.zeros(count),
        np.zeros((count, data.port_count), PORT_STATE),
        np.zeros((count, len(data.vessels)), VESSEL_STATE),
    )


def open_state(
    data: ProblemData,
    dual: Lagrangian,
    starts: np.ndarray,
    order: np.ndarray,
    states: States,
    state: int,
) -> None:
    """Let the vessels that start full discharge, in `order`. Vessels keep their own positions."""
    hub, ports, cost = data.by_region[0], states.ports[state], 0.0
    for port in range(data.port_count):
        ports[port].level = data.ports[port].opening + dual.nodes[port, 0].rate
        ports[port].period, ports[port].taken = 0, 0 if port == hub else -1
        ports[port].discharging = -1
    for vessel in order:
        ship, kind = states.vessels[state, vessel], data.vessels[vessel].kind
        port, period = starts[vessel].port - data.port_count, starts[vessel].period
        ship.number = vessel
        if period >= data.horizon:  # It never enters: as if it had left, with no reward.
            ship.ready, ship.origin = 2 * data.horizon - 1, hub
            continue
        cost += data.links[kind, starts[vessel].port, port].cost
        if port != hub:
            tank, cargo, arrival = ports[port], dual.cargoes[kind], period
            period = first_chance(data, dual, port, tank.period, tank.level, arrival, cargo)[0]
            if period == data.horizon:
                cost = NEVER
                break
            cost += _discharge(data, dual, port, tank, vessel, arrival, period)
            period += data.links[kind, port, hub].periods
        ship.ready, ship.origin = period, port
    states.costs[state] = cost


@inlined
def take_step(
    data: ProblemData,
    dual: Lagrangian,
    hub: Hub,
    parents: States,
    step: np.record,
    states: States,
    state: int,
) -> None:
    ports, vessels = states.ports[state], states.vessels[state]
    for port in range(data.port_count):
        ports[port] = parents.ports[step.parent, port]
    for vessel in range(len(vessels)):
        vessels[vessel] = parents.vessels[step.parent, vessel]
    cost = parents.costs[step.parent]
    if step.vessel >= 0:
        links, cargo = data.links[step.kind], dual.cargoes[step.kind]
        cost += _load(data, dual, hub.port, ports[hub.port], step.loading, cargo)
        ready = step.loading + data.horizon
        if step.port != hub.port:
            cost += links[hub.port, step.port].cost + _deliver(data, dual, hub, states, state, step)
            ready = step.discharging + links[step.port, hub.port].periods
        origin = _send(hub, vessels, step.kind, step.vessel, step.port, ready)
        cost += passage_cost(data, hub, step.kind, origin)
        for port in range(data.port_count):
            until = ports[hub.port].period + hub.nearest[port]
            cost += _advance(data, dual, port, ports[port], until)
    states.costs[state] = cost


@inlined
def passage_cost(data: ProblemData, hub: Hub, kind: int, origin: int) -> float:
    return 0.0 if origin == hub.port else data.links[kind, origin, hub.port].cost


@inlined
def _send(hub: Hub, vessels: np.ndarray, kind: int, number: int, port: int, ready: int) -> int:
    """Make a vessel ready later, coming from `port`. Returns where it came from before."""
    at = hub.fleet[kind]
    while vessels[at].number != number:
        at += 1
    origin = vessels[at].origin
    while at + 1 < hub.fleet[kind + 1] and vessels[at + 1].ready < ready:
        vessels[at] = vessels[at + 1]
        at += 1
    vessels[at].number, vessels[at].ready, vessels[at].origin = number, ready, port
    return origin


@inlined
def _deliver(
    data: ProblemData, dual: Lagrangian, hub: Hub, states: States, state: int, step: np.record
) -> float:
    port, tank, cost = step.port, states.ports[state, step.port], 0.0
    caller, arrived = tank.caller, tank.arrival
    if step.overtaken:
        cost -= cost_since_before(data, dual, port, tank)
        tank.level, tank.period = tank.level_before, tank.period_before
    arrival = step.loading + data.links[step.kind, hub.port, port].periods
    cost += _discharge(data, dual, port, tank, step.vessel, arrival, step.discharging)
    if step.overtaken:
        cost += _discharge(data, dual, port, tank, caller, arrived, step.overtaken)
        kind = data.vessels[caller].kind
        ready = step.overtaken + data.links[kind, port, hub.port].periods
        _send(hub, states.vessels[state], kind, caller, port, ready)
    tank.taken = step.loading * len(dual.cargoes) + step.kind
    return cost


@inlined
def _discharge(
    data: ProblemData,
    dual: Lagrangian,
    port: int,
    tank: np.record,
    vessel: int,
    arrival: int,
    period: int,
) -> float:
    tank.level_before, tank.period_before = tank.level, tank.period
    tank.caller, tank.arrival, tank.discharging = vessel, arrival, period
    cost = _advance(data, dual, port, tank, period)
    tank.level -= data.vessels[vessel].capacity
    return cost + _advance(data, dual, port, tank, period + 1)


@inlined
def cost_since_before(data: ProblemData, dual: Lagrangian, port: int, tank: np.record) -> float:
    """The spot cost that falls away if the port's last discharge is planned anew."""
    level, cost = wait(data, dual, port, tank.period_before, tank.level_before, tank.discharging)
    level -= data.vessels[tank.caller].capacity
    return cost + wait(data, dual, port, tank.discharging, level, tank.period)[1]


@inlined
def _load(
    data: ProblemData, dual: Lagrangian, port: int, tank: np.record, period: int, cargo: float
) -> float:
    tank.taken = tank.taken + 1 if period == tank.period else 1
    cost = _advance(data, dual, port, tank, period)
    tank.level -= cargo
    if tank.taken == dual.berths[port, period]:
        tank.taken = 0
        cost += _advance(data, dual, port, tank, period + 1)
    return cost


@inlined
def _advance(data: ProblemData, dual: Lagrangian, port: int, tank: np.record, until: int) -> float:
    tank.level, cost = wait(data, dual, port, tank.period, tank.level, until)
    tank.period = max(tank.period, min(until, data.horizon))
    return cost


@inlined
def wait(
    data: ProblemData, dual: Lagrangian, port: int, period: int, level: float, until: int
) -> tuple[float, float]:
    """The level at `until`, and the spot cost on the way, if no vessel calls."""
    cost = 0.0
    for passing in range(period, min(until, data.horizon)):
        node = dual.nodes[port, passing]
        cost += node.spot_price * max(level - node.high, 0.0)
        level = min(level, node.high)
        if passing + 1 < data.horizon:
            level += dual.nodes[port, passing + 1].rate
    return level, cost


@inlined
def first_chance(
    data: ProblemData,
    dual: Lagrangian,
    port: int,
    period: int,
    level: float,
    earliest: int,
    cargo: float,
) -> tuple[int, float, float]:
    """The first period with a berth and room, or the horizon; the level then; the spot cost."""
    cost = 0.0
    while period < data.horizon:
        has_room = level - cargo >= dual.nodes[port, period].low - data.tolerance
        if period >= earliest and has_room and dual.berths[port, period] > 0:
            break
        level, spot_cost = wait(data, dual, port, period, level, period + 1)
        period, cost = period + 1, cost + spot_cost
    return period, level, cost
