"""The kernel: simulated annealing of one plan at one temperature."""

import math

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.kernels.random import below, between, uniform
from mirp_linopy.search.mirplib import call_moves, fleet_moves, voyage_moves
from mirp_linopy.search.mirplib.evaluation import (
    apply_calls,
    close_undo_log,
    find_changes,
    route_cost,
)
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState
from mirp_linopy.search.mirplib.proposals import (
    adopt,
    first_from,
    open_proposal,
    visit_end,
    visit_start,
)
from mirp_linopy.search.mirplib.repair import repair
from mirp_linopy.search.mirplib.stock import penalised_cost, replay, tank_excess

# The moves from PASS on need a visit of several calls.
REPLACE, EXCHANGE, SHIFT, SWAP_PERIODS, CHANGE, SWAP_PORTS, SPLIT, PASS, CROSS, MERGE, REORDER = (
    range(11)
)


def anneal(
    data: ProblemData,
    state: SearchState,
    roulette: np.ndarray,
    moves: int,
    temperature: float,
    strict_weight: float,
    best_cost: float,
    best_calls: np.ndarray,
    best_ends: np.ndarray,
) -> tuple[float, float, float]:
    """Try `moves` moves, drawn from `roulette`, on the state's routes.

    A feasible plan below `best_cost` is copied to `best_calls` and `best_ends`. Returns the best
    cost, the least cost plus `strict_weight` times excess that was met, and the least excess.
    """
    _set_up(data, state)
    cost, excess = _measure(data, state)
    score = least_excess = NEVER
    for move in range(moves + 1):
        score, least_excess = min(score, cost + strict_weight * excess), min(least_excess, excess)
        if excess <= data.negligible and cost < best_cost - 1e-9 * abs(cost):
            best_cost = cost
            _copy_routes(state, best_calls, best_ends)
        if move == moves:
            break
        count = _propose(data, state, roulette[below(state.rng, len(roulette))])
        if count and _try(data, state, count, -temperature * math.log(uniform(state.rng))):
            cost, excess = _measure(data, state)
    return best_cost, score, least_excess


@inlined
def _propose(data: ProblemData, state: SearchState, move: int) -> int:
    vessel = below(state.rng, len(state.ends))
    route = state.calls[vessel]
    earliest = first_from(state, vessel, data.first_period) if data.first_period else 1
    at = between(state.rng, earliest, state.ends[vessel] + (move <= EXCHANGE))
    first = visit_start(data, route, at)
    if move == REPLACE:
        return voyage_moves.replace_visits(data, state, vessel, first)
    if move == EXCHANGE:
        return fleet_moves.exchange_visits(data, state, vessel, first)
    end = visit_end(data, route, at)
    if end - first < (2 if move >= PASS else 1):
        return 0
    open_proposal(state, 0, vessel, first, end)
    if move == SHIFT:
        return call_moves.shift(data, state, at)
    if move == SWAP_PERIODS or move == CROSS:  # noqa: SIM109
        return fleet_moves.exchange_at_port(data, state, at, move == CROSS)
    if move == CHANGE:
        return call_moves.change_port(data, state, at)
    if move == SWAP_PORTS:
        return fleet_moves.swap_ports(data, state, at)
    if move == SPLIT:
        return call_moves.split_call(data, state, at)
    if move == PASS:
        return call_moves.pass_quantity(data, state, at)
    if move == MERGE:
        return call_moves.merge_calls(data, state, at)
    return call_moves.reorder_calls(data, state, at)


@inlined
def _try(data: ProblemData, state: SearchState, count: int, threshold: float) -> bool:
    """Adopt the proposals if they raise cost plus weighted excess by less than `threshold`."""
    for slot in range(count):
        if not repair(data, state, slot):
            return False
    cost, conflicts, totals = 0.0, 0, state.totals[0]
    for turn in range(2 * count):
        slot, sign = turn >> 1, 2 * (turn & 1) - 1
        proposal = state.proposals[slot]
        route, end = state.proposal_calls[slot], proposal.end
        if sign < 0:
            tail_taker = (
                proposal if proposal.source == proposal.vessel else state.proposals[1 - slot]
            )
            route, end = state.calls[proposal.vessel], tail_taker.resume
        more_cost, more_conflicts = apply_calls(
            data, state, proposal.vessel, route, proposal.first, end, sign
        )
        cost += more_cost + sign * route_cost(data, proposal.vessel, route, proposal.first, end)
        conflicts += more_conflicts
    find_changes(data, state)
    threshold -= cost + totals.weight * data.conflict_excess * conflicts
    accepted = _stock_allows(data, state, threshold)
    if accepted:
        for index in range(totals.changed):
            replay(data, state, state.changed_ports[index], NEVER, True)
        totals.cost += cost
        totals.conflicts += conflicts
        adopt(state, count)
    close_undo_log(data, state, accepted)
    return accepted


@inlined
def _stock_allows(data: ProblemData, state: SearchState, threshold: float) -> bool:
    changed = state.totals[0].changed
    most_saving = 0.0  # Of the ports still to do.
    for index in range(changed):
        port = state.changed_ports[index]
        if state.tanks[port].first < data.first_period:
            return False
        most_saving += penalised_cost(data, state, port)
    for index in range(changed):
        if threshold + most_saving < 0:
            return False
        port = state.changed_ports[index]
        most_saving -= penalised_cost(data, state, port)
        threshold -= replay(data, state, port, threshold + most_saving, False)
    return threshold >= 0


@inlined
def _measure(data: ProblemData, state: SearchState) -> tuple[float, float]:
    totals = state.totals[0]
    cost, excess = totals.cost, totals.conflicts * data.conflict_excess
    for port in range(data.port_count):
        cost += state.tanks[port].spot_cost
        excess += tank_excess(data, state, port)
    return cost, excess


@inlined
def _set_up(data: ProblemData, state: SearchState) -> None:
    """Derive all from the routes, which also clears the rounding errors of earlier moves."""
    totals = state.totals[0]
    totals.cost, totals.conflicts = 0.0, 0
    for leg in range(len(state.convoys)):
        state.convoys[leg] = 0
    for port in range(data.port_count):
        for period in range(data.horizon):
            node = state.nodes[port, period]
            node.moved = node.kept_moved = node.spot = node.excess = 0.0
            node.working = node.caller = 0
    for vessel in range(len(state.ends)):
        route, end = state.calls[vessel], state.ends[vessel]
        cost, conflicts = apply_calls(data, state, vessel, route, 1, end, 1)
        totals.cost += cost + route_cost(data, vessel, route, 1, end)
        totals.conflicts += conflicts
        for position in range(1, end):
            state.nodes[route[position].port, route[position].period].caller = vessel
    close_undo_log(data, state, True)
    for port in range(data.port_count):
        tank = state.tanks[port]
        tank.spot = tank.spot_cost = tank.excess = 0.0
        tank.first, tank.last = 0, data.horizon
        replay(data, state, port, NEVER, True)
        tank.first, tank.last = data.horizon, -1


@inlined
def _copy_routes(state: SearchState, calls: np.ndarray, ends: np.ndarray) -> None:
    for vessel in range(len(ends)):
        ends[vessel] = state.ends[vessel]
        for position in range(ends[vessel] + 1):
            calls[vessel, position] = state.calls[vessel, position]
