"""The kernel of the beam: make the states of the chosen steps, and list their best next steps."""

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.beam.market import Market, tank_value
from mirp_linopy.search.beam.states import Hub, States, first_chance, passage_cost, take_step, wait
from mirp_linopy.search.layout import NEVER, Scene

# A state that should load no more has an estimate near its cost, and so is among the first.
FINISHED_STATES = 32


def expand(
    scene: Scene,
    market: Market,
    hub: Hub,
    parents: States,
    chosen: np.ndarray,
    states: States,
    steps: np.ndarray,
    port_values: np.ndarray,
    first: int,
    count: int,
    cutoff: float,
    drift: float,
) -> tuple[int, int, float, int]:
    """Append to the `count` steps those below `cutoff`, from state `first` until there is no room.

    Returns the next state and the new count, and the cost and number of the best state to end on.
    """
    best_cost, best = NEVER, 0
    for state in range(first, len(chosen)):
        if count + len(scene.vessels) * scene.port_count > len(steps):
            return state, count, best_cost, best
        take_step(scene, market, hub, parents, chosen[state], states, state)
        count = _list_steps(
            scene, market, hub, states, state, steps, port_values, count, cutoff, drift
        )
        if state < FINISHED_STATES:
            cost = _final_cost(scene, market, hub, states, state)
            if cost < best_cost:
                best_cost, best = cost, state
    return len(chosen), count, best_cost, best


@inlined
def _list_steps(
    scene: Scene,
    market: Market,
    hub: Hub,
    states: States,
    state: int,
    steps: np.ndarray,
    port_values: np.ndarray,
    count: int,
    cutoff: float,
    drift: float,
) -> int:
    stops, places, horizon = states.stops[state], states.places[state], scene.horizon
    here, valued_at, all_values = stops[hub.port], -1, 0.0
    for kind in range(len(market.cargoes)):
        cargo, cheapest = market.cargoes[kind], NEVER
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            place = places[vessel]
            passage = passage_cost(scene, hub, kind, place.origin)
            if passage >= cheapest:  # A sister that is ready sooner costs no more.
                continue
            cheapest = passage
            if place.ready >= horizon:
                break
            loading, level, spot_cost = first_chance(
                scene, market, hub.port, here.period, here.level, place.ready, cargo
            )
            if loading == horizon:
                break
            taken = here.taken + 1 if loading == here.period else 1
            now = loading + (taken == market.berths[hub.port, loading])
            if now != valued_at:
                valued_at = now
                all_values = _values_from(scene, market, hub, stops, places, now, port_values)
            base = states.costs[state] + passage + spot_cost + all_values - drift * now
            base += _tank_from(scene, market, hub.port, loading, level - cargo, now)
            base -= hub.place_values[kind, place.origin, max(place.ready, now)]
            for port in range(scene.port_count):
                step = steps[count]
                step.parent, step.vessel, step.kind, step.port = state, vessel, kind, port
                step.loading = step.discharging = loading
                step.estimate = base - scene.finish_reward * (horizon - 1 - loading)
                if port != hub.port:
                    step.estimate = base - port_values[port]
                    step.estimate += _deliver(scene, market, hub, stops[port], step)
                count += step.estimate < cutoff
            if hub.needed[kind, place.origin, loading]:
                break
    return count


@inlined
def _deliver(scene: Scene, market: Market, hub: Hub, stop: np.record, step: np.record) -> float:
    """Set when the step discharges. Returns its cost, with the port's and vessel's costs to go."""
    kind, port, cargo = step.kind, step.port, market.cargoes[step.kind]
    link = scene.links[kind, hub.port, port]
    if link.cost >= NEVER or stop.taken >= step.loading * len(market.cargoes) + kind:
        return NEVER
    period, level, cost = first_chance(
        scene, market, port, stop.period, stop.level, step.loading + link.periods, cargo
    )
    if period == scene.horizon:
        return NEVER
    step.discharging = period
    cost += link.cost + _tank_from(scene, market, port, period, level - cargo, period + 1)
    ready = period + scene.links[kind, port, hub.port].periods
    return cost + hub.place_values[kind, port, ready]


@inlined
def _values_from(
    scene: Scene,
    market: Market,
    hub: Hub,
    stops: np.ndarray,
    places: np.ndarray,
    now: int,
    port_values: np.ndarray,
) -> float:
    """The cost to go of all vessels and discharging ports, if nothing is loaded before `now`."""
    total = 0.0
    for kind in range(len(market.cargoes)):
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            place = places[vessel]
            total += hub.place_values[kind, place.origin, max(place.ready, now)]
    for port in range(scene.port_count):
        if port != hub.port:
            stop, until = stops[port], now + hub.nearest[port]
            port_values[port] = _tank_from(scene, market, port, stop.period, stop.level, until)
            total += port_values[port]
    return total


@inlined
def _tank_from(
    scene: Scene, market: Market, port: int, period: int, level: float, until: int
) -> float:
    """The cost to go of a port that gets no call before `until`."""
    level, cost = wait(scene, market, port, period, level, until)
    period = max(period, until)
    return cost + (tank_value(market, port, period, level) if period < scene.horizon else 0.0)


@inlined
def _final_cost(scene: Scene, market: Market, hub: Hub, states: States, state: int) -> float:
    cost, horizon = states.costs[state], scene.horizon
    for port in range(scene.port_count):
        stop = states.stops[state, port]
        cost += wait(scene, market, port, stop.period, stop.level, horizon)[1]
    for kind in range(len(market.cargoes)):
        for vessel in range(hub.fleet[kind], hub.fleet[kind + 1]):
            place = states.places[state, vessel]
            last_call = place.ready - scene.links[kind, place.origin, hub.port].periods
            if place.origin == hub.port:
                if place.ready < horizon:  # It has yet to load its first cargo.
                    return NEVER
                last_call = place.ready - horizon
            cost -= scene.finish_reward * (horizon - 1 - last_call)
    return cost
