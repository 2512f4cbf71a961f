"""Book port calls at their nodes, with a journal from which a move can be undone."""

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.layout import Board, Scene


@inlined
def route_cost(scene: Scene, vessel: int, route: np.ndarray, first: int, end: int) -> float:
    """Of the links from the call before `first` to the call at `end`."""
    if route[end].port == 2 * scene.port_count and end == 1:
        return scene.vessels[vessel].idle_cost
    links, cost = scene.links[scene.vessels[vessel].kind], 0.0
    for position in range(first, end + 1):
        cost += links[route[position - 1].port, route[position].port].cost
    if route[end].port == 2 * scene.port_count:
        cost -= scene.finish_reward * (scene.horizon - 1 - route[end - 1].period)
    return cost


@inlined
def book(
    scene: Scene, board: Board, vessel: int, route: np.ndarray, first: int, end: int, sign: int
) -> tuple[float, int]:
    """Add (+1) or take out (-1) calls. Returns the change in their cost and in crowding."""
    cost, crowding, ports = 0.0, 0, scene.port_count
    for position in range(first, end):
        call = route[position]
        node = board.nodes[call.port, call.period]
        node.moved += sign * call.quantity
        crowding += max(node.working + sign - node.berths, 0) - max(node.working - node.berths, 0)
        node.working += sign
        cost += scene.attempt_cost * call.period - node.revenue * call.quantity
        _note(board, call.port, call.period, sign, -1)
    if not scene.splits:
        for position in range(max(first - 1, 1), end):
            call, to_port = route[position], route[position + 1].port
            if to_port < ports and board.nodes[call.port, call.period].berths > 1:
                leg = (scene.vessels[vessel].kind * ports + call.port) * ports + to_port
                leg = leg * scene.horizon + call.period
                sailing = board.convoys[leg]
                crowding += max(sailing + sign - 1, 0) - max(sailing - 1, 0)
                board.convoys[leg] += sign
                _note(board, call.port, call.period, sign, leg)
    return sign * cost, crowding


@inlined
def _note(board: Board, port: int, period: int, sign: int, leg: int) -> None:
    totals = board.totals[0]
    entry = board.journal[totals.entries]
    entry.port, entry.period, entry.sign, entry.leg = port, period, sign, leg
    totals.entries += 1


@inlined
def find_changes(scene: Scene, board: Board) -> None:
    """List the ports whose quantities the journal changes, with the first and last such period."""
    totals = board.totals[0]
    for index in range(totals.entries):
        entry = board.journal[index]
        node, tank = board.nodes[entry.port, entry.period], board.tanks[entry.port]
        if abs(node.moved - node.kept_moved) > scene.tolerance:
            if tank.last < 0:
                board.changed_ports[totals.changed] = entry.port
                totals.changed += 1
            tank.first, tank.last = min(tank.first, entry.period), max(tank.last, entry.period)


@inlined
def close_journal(scene: Scene, board: Board, keep: bool) -> None:
    totals = board.totals[0]
    for index in range(totals.entries):
        entry = board.journal[index]
        node = board.nodes[entry.port, entry.period]
        if keep:
            node.kept_moved = node.moved
        elif entry.leg >= 0:
            board.convoys[entry.leg] -= entry.sign
        else:
            node.moved = node.kept_moved
            node.working -= entry.sign
    for index in range(totals.changed):
        tank = board.tanks[board.changed_ports[index]]
        tank.first, tank.last = scene.horizon, -1
    totals.entries = totals.changed = 0
