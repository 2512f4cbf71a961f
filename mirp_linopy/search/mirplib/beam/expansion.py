"""The kernel of the beam: make the states of the chosen steps, and list their best next steps."""

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian, tank_value
from mirp_linopy.search.mirplib.beam.states import (
    Hub,
    States,
    cost_since_before,
    first_chance,
    passage_cost,
    take_step,
    wait,
)
from mirp_linopy.search.mirplib.layout import ProblemData

# A state that should load no more has an estimate near its cost, and so is among the first.
FINISHED_STATES = 32


def expand(
    data: ProblemData,
    dual: Lagrangian,
    hub: Hub,
    parents: States,
    chosen: np.ndarray,
    states: States,
    steps: np.ndarray,
    port_values: np.ndarray,
    seen: np.ndarray,
    first: int,
    count: int,
    cutoff: float,
    progress_reward: float,
) -> tuple[int, int, float, int]:
    """Append to the `count` steps those below `cutoff`, from state `first` until there is no room.

    Returns the next state and the new count, and the cost and number of the best state to end on.
    """
    best_cost, best = NEVER, 0
    for state in range(first, len(chosen)):
        if count + 2 * len(data.vessels) * data.port_count > len(steps):
            return state, count, best_cost, best
        take_step(data, dual, hub, parents, chosen[state], states, state)
        if len(chosen) == len(states.costs) and _is_like_a_better(data, hub, states, state, seen):
            continue
        count = _list_steps(
            data, dual, hub, states, state, steps, port_values, count, cutoff, progress_reward
        )
        if state < FINISHED_STATES:
            cost = _final_cost(data, dual, hub, states, state)
            if cost < best_cost:
                best_cost, best = cost, state
    return len(chosen), count, best_cost, best


@inlined
def _is_like_a_better(
    data: ProblemData, hub: Hub, states: States, state: int, seen: np.ndarray
) -> bool:
    """A full beam would else hold little but variants of one plan. `seen` is a table of hashes."""
    key, now = np.uint64(1), states.ports[state, hub.port].period
    for tank in states.ports[state]:
        key = _hashed(_hashed(key, tank.period), int(tank.level / hub.level_grain))
    for ship in states.vessels[state]:
        key = _hashed(key, int(max(ship.ready - now, 0) / hub.period_grain))
    at = (key >> np.uint64(16)) % np.uint64(len(seen))
    met, seen[at] = seen[at] == key, key
    return bool(met)


@inlined
def _hashed(key: np.uint64, number: int) -> np.uint64:
    return (key ^ (key >> np.uint64(29)) ^ np.uint64(number)) * np.uint64(0x9E3779B97F4A7C15)


@inlined
def _list_steps(
    data: ProblemData,
    dual: Lagrangian,
    hub: Hub,
    states: States,
    state: int,
    steps: np.ndarray,
    port_values: np.ndarray,
    count: int,
    cutoff: float,
    progress_reward: float,
) -> int:
    ports, vessels, horizon = states.ports[state], states.vessels[state], data.horizon
    here, valued_at, all_values = ports[hub.port], -1, 0.0
    for kind in range(len(dual.cargoes)):
        cargo, cheapest = dual.cargoes[kind], NEVER
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            ship = vessels[vessel]
            passage = passage_cost(data, hub, kind, ship.origin)
            if passage >= cheapest:  # A sister that is ready sooner costs no more.
                continue
            cheapest = passage
            if ship.ready >= horizon:
                break
            loading, level, spot_cost = first_chance(
                data, dual, hub.port, here.period, here.level, ship.ready, cargo
            )
            if loading == horizon:
                break
            taken = here.taken + 1 if loading == here.period else 1
            now = loading + (taken == dual.berths[hub.port, loading])
            if now != valued_at:
                valued_at = now
                all_values = _values_from(data, dual, hub, ports, vessels, now, port_values)
            base = states.costs[state] + passage + spot_cost + all_values - progress_reward * now
            base += _tank_from(data, dual, hub.port, loading, level - cargo, now)
            base -= hub.ready_values[kind, ship.origin, max(ship.ready, now)]
            for port in range(data.port_count):
                step, tank = steps[count], ports[port]
                step.parent, step.vessel, step.kind, step.port = state, ship.number, kind, port
                step.loading, step.discharging, step.overtaken = loading, loading, 0
                if port == hub.port:
                    step.estimate = base - data.finish_reward * (horizon - 1 - loading)
                    count += step.estimate < cutoff
                    continue
                link = data.links[kind, hub.port, port]
                if link.cost >= NEVER or tank.taken >= loading * len(dual.cargoes) + kind:
                    continue
                sailed, arrival = base + link.cost - port_values[port], loading + link.periods
                step.estimate = sailed + _follow(data, dual, hub, tank, step, arrival)
                count += step.estimate < cutoff
                if _may_overtake(data, hub, tank, step, arrival):
                    steps[count] = step
                    step = steps[count]
                    step.estimate = sailed + _overtake(data, dual, hub, tank, step, arrival, now)
                    count += step.estimate < cutoff
    return count


@inlined
def _follow(
    data: ProblemData, dual: Lagrangian, hub: Hub, tank: np.record, step: np.record, arrival: int
) -> float:
    """Set when the step discharges. Returns its cost, with the port's and vessel's costs to go."""
    port, cargo = step.port, dual.cargoes[step.kind]
    period, level, cost = first_chance(data, dual, port, tank.period, tank.level, arrival, cargo)
    step.discharging = period
    if period == data.horizon:
        return NEVER
    cost += _tank_from(data, dual, port, period, level - cargo, period + 1)
    return cost + _vessel_from(data, hub, step.kind, port, period, 0)


@inlined
def _may_overtake(
    data: ProblemData, hub: Hub, tank: np.record, step: np.record, arrival: int
) -> bool:
    """Whether the step would have to wait for the last caller, which is unlike it and not back."""
    if tank.discharging < 0 or step.discharging == arrival:
        return False
    kind = data.vessels[tank.caller].kind
    back = tank.discharging + data.links[kind, step.port, hub.port].periods
    return kind != step.kind and back > step.loading


@inlined
def _overtake(
    data: ProblemData,
    dual: Lagrangian,
    hub: Hub,
    tank: np.record,
    step: np.record,
    arrival: int,
    now: int,
) -> float:
    """Like `_follow`, with the port's last caller after the step."""
    port, cargo, kind = step.port, dual.cargoes[step.kind], data.vessels[tank.caller].kind
    first, level, cost = first_chance(
        data, dual, port, tank.period_before, tank.level_before, arrival, cargo
    )
    if first >= step.discharging:
        return NEVER
    earliest = max(tank.arrival, first + 1, tank.discharging)
    second, level, more = first_chance(
        data, dual, port, first, level - cargo, earliest, dual.cargoes[kind]
    )
    if second == data.horizon:
        return NEVER
    step.discharging, step.overtaken = first, second
    cost += more - cost_since_before(data, dual, port, tank)
    cost += _tank_from(data, dual, port, second, level - dual.cargoes[kind], second + 1)
    cost += _vessel_from(data, hub, kind, port, second, now)
    cost -= _vessel_from(data, hub, kind, port, tank.discharging, now)
    return cost + _vessel_from(data, hub, step.kind, port, first, now)


@inlined
def _vessel_from(data: ProblemData, hub: Hub, kind: int, port: int, period: int, now: int) -> float:
    """The cost to go of a vessel that discharges in `period`, and loads no sooner than `now`."""
    return hub.ready_values[kind, port, max(period + data.links[kind, port, hub.port].periods, now)]


@inlined
def _values_from(
    data: ProblemData,
    dual: Lagrangian,
    hub: Hub,
    ports: np.ndarray,
    vessels: np.ndarray,
    now: int,
    port_values: np.ndarray,
) -> float:
    """The cost to go of all vessels and discharging ports, if nothing is loaded before `now`."""
    total = 0.0
    for kind in range(len(dual.cargoes)):
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            ship = vessels[vessel]
            total += hub.ready_values[kind, ship.origin, max(ship.ready, now)]
    for port in range(data.port_count):
        if port != hub.port:
            tank, until = ports[port], now + hub.nearest[port]
            port_values[port] = _tank_from(data, dual, port, tank.period, tank.level, until)
            total += port_values[port]
    return total


@inlined
def _tank_from(
    data: ProblemData, dual: Lagrangian, port: int, period: int, level: float, until: int
) -> float:
    """The cost to go of a port that gets no call before `until`."""
    level, cost = wait(data, dual, port, period, level, until)
    period = max(period, until)
    return cost + (tank_value(dual, port, period, level) if period < data.horizon else 0.0)


@inlined
def _final_cost(data: ProblemData, dual: Lagrangian, hub: Hub, states: States, state: int) -> float:
    cost, horizon = states.costs[state], data.horizon
    for port in range(data.port_count):
        tank = states.ports[state, port]
        cost += wait(data, dual, port, tank.period, tank.level, horizon)[1]
    for kind in range(len(dual.cargoes)):
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            ship = states.vessels[state, vessel]
            last_call = ship.ready - data.links[kind, ship.origin, hub.port].periods
            if ship.origin == hub.port:
                if ship.ready < horizon:  # It has yet to load its first cargo.
                    return NEVER
                last_call = ship.ready - horizon
            cost -= data.finish_reward * (horizon - 1 - last_call)
    return cost
