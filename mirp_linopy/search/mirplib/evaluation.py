"""Book port calls at their nodes, with a log from which a move can be undone."""

import numpy as np

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState


@inlined
def route_cost(data: ProblemData, vessel: int, route: np.ndarray, first: int, end: int) -> float:
    """Of the links from the call before `first` to the call at `end`."""
    if route[end].port == 2 * data.port_count and end == 1:
        return data.vessels[vessel].idle_cost
    links, cost = data.links[data.vessels[vessel].kind], 0.0
    for position in range(first, end + 1):
        cost += links[route[position - 1].port, route[position].port].cost
    if route[end].port == 2 * data.port_count:
        cost -= data.finish_reward * (data.horizon - 1 - route[end - 1].period)
    return cost


@inlined
def apply_calls(
    data: ProblemData,
    state: SearchState,
    vessel: int,
    route: np.ndarray,
    first: int,
    end: int,
    sign: int,
) -> tuple[float, int]:
    """Add (+1) or take out (-1) calls. Returns the change in their cost and in conflicts."""
    cost, conflicts, ports = 0.0, 0, data.port_count
    # While a horizon grows, the first calls of a vessel that starts late may lie beyond it.
    while end > 1 and route[end - 1].period >= data.horizon:
        end -= 1
    for position in range(first, end):
        call = route[position]
        node = state.nodes[call.port, call.period]
        node.moved += sign * call.quantity
        conflicts += max(node.working + sign - node.berths, 0) - max(node.working - node.berths, 0)
        node.working += sign
        cost += data.attempt_cost * call.period - node.revenue * call.quantity
        _log(state, call.port, call.period, sign, -1)
    if not data.split_visits:
        for position in range(max(first - 1, 1), end):
            call, to_port = route[position], route[position + 1].port
            if to_port < ports and state.nodes[call.port, call.period].berths > 1:
                leg = (data.vessels[vessel].kind * ports + call.port) * ports + to_port
                leg = leg * data.horizon + call.period
                sailing = state.convoys[leg]
                conflicts += max(sailing + sign - 1, 0) - max(sailing - 1, 0)
                state.convoys[leg] += sign
                _log(state, call.port, call.period, sign, leg)
    return sign * cost, conflicts


@inlined
def _log(state: SearchState, port: int, period: int, sign: int, leg: int) -> None:
    totals = state.totals[0]
    entry = state.undo_log[totals.entries]
    entry.port, entry.period, entry.sign, entry.leg = port, period, sign, leg
    totals.entries += 1


@inlined
def find_changes(data: ProblemData, state: SearchState) -> None:
    """List the ports whose quantities the undo log changes, with the first and last such period."""
    totals = state.totals[0]
    for index in range(totals.entries):
        entry = state.undo_log[index]
        node, tank = state.nodes[entry.port, entry.period], state.tanks[entry.port]
        if abs(node.moved - node.kept_moved) > data.tolerance:
            if tank.last < 0:
                state.changed_ports[totals.changed] = entry.port
                totals.changed += 1
            tank.first, tank.last = min(tank.first, entry.period), max(tank.last, entry.period)


@inlined
def close_undo_log(data: ProblemData, state: SearchState, keep: bool) -> None:
    totals = state.totals[0]
    for index in range(totals.entries):
        entry = state.undo_log[index]
        node = state.nodes[entry.port, entry.period]
        if keep:
            node.kept_moved = node.moved
        elif entry.leg >= 0:
            state.convoys[entry.leg] -= entry.sign
        else:
            node.moved = node.kept_moved
            node.working -= entry.sign
    for index in range(totals.changed):
        tank = state.tanks[state.changed_ports[index]]
        tank.first, tank.last = data.horizon, -1
    totals.entries = totals.changed = 0
