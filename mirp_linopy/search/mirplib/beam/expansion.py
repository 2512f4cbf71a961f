"""The kernel of the beam: make the states of the chosen steps, and list their best next steps."""

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian, tank_value
from mirp_linopy.search.mirplib.beam.states import (
    Hub,
    States,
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
        if count + len(data.vessels) * data.port_count > len(steps):
            return state, count, best_cost, best
        take_step(data, dual, hub, parents, chosen[state], states, state)
        count = _list_steps(
            data, dual, hub, states, state, steps, port_values, count, cutoff, progress_reward
        )
        if state < FINISHED_STATES:
            cost = _final_cost(data, dual, hub, states, state)
            if cost < best_cost:
                best_cost, best = cost, state
    return len(chosen), count, best_cost, best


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
                step = steps[count]
                step.parent, step.vessel, step.kind, step.port = state, vessel, kind, port
                step.loading = step.discharging = loading
                step.estimate = base - data.finish_reward * (horizon - 1 - loading)
                if port != hub.port:
                    step.estimate = base - port_values[port]
                    step.estimate += _deliver(data, dual, hub, ports[port], step)
                count += step.estimate < cutoff
            if hub.needed[kind, ship.origin, loading]:
                break
    return count


@inlined
def _deliver(
    data: ProblemData, dual: Lagrangian, hub: Hub, tank: np.record, step: np.record
) -> float:
    """Set when the step discharges. Returns its cost, with the port's and vessel's costs to go."""
    kind, port, cargo = step.kind, step.port, dual.cargoes[step.kind]
    link = data.links[kind, hub.port, port]
    if link.cost >= NEVER or tank.taken >= step.loading * len(dual.cargoes) + kind:
        return NEVER
    period, level, cost = first_chance(
        data, dual, port, tank.period, tank.level, step.loading + link.periods, cargo
    )
    if period == data.horizon:
        return NEVER
    step.discharging = period
    cost += link.cost + _tank_from(data, dual, port, period, level - cargo, period + 1)
    ready = period + data.links[kind, port, hub.port].periods
    return cost + hub.ready_values[kind, port, ready]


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
