"""The kernel: simulated annealing of one plan at one temperature."""

import math

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search import call_moves, fleet_moves, voyage_moves
from mirp_linopy.search.dice import below, between, uniform
from mirp_linopy.search.drafts import adopt, open_draft, visit_end, visit_start
from mirp_linopy.search.layout import NEVER, Board, Scene
from mirp_linopy.search.ledger import book, close_journal, find_changes, route_cost
from mirp_linopy.search.settling import settle
from mirp_linopy.search.stock import replay, tank_burden, tank_excess

# The moves from PASS on need a visit of several calls.
REPLACE, EXCHANGE, SHIFT, SWAP_PERIODS, CHANGE, SWAP_PORTS, SPLIT, PASS, CROSS, MERGE, REORDER = (
    range(11)
)


def anneal(
    scene: Scene,
    board: Board,
    menu: np.ndarray,
    moves: int,
    temperature: float,
    strict_weight: float,
    best_cost: float,
    best_calls: np.ndarray,
    best_ends: np.ndarray,
) -> tuple[float, float, float]:
    """Try `moves` moves, drawn from `menu`, on the board's routes.

    A feasible plan below `best_cost` is copied to `best_calls` and `best_ends`. Returns the best
    cost, the least cost plus `strict_weight` times excess that was met, and the least excess.
    """
    _set_up(scene, board)
    cost, excess = _measure(scene, board)
    score = least_excess = NEVER
    for move in range(moves + 1):
        score, least_excess = min(score, cost + strict_weight * excess), min(least_excess, excess)
        if excess <= scene.negligible and cost < best_cost - 1e-9 * abs(cost):
            best_cost = cost
            _copy_routes(board, best_calls, best_ends)
        if move == moves:
            break
        count = _propose(scene, board, menu[below(board, len(menu))])
        if count and _try(scene, board, count, -temperature * math.log(uniform(board))):
            cost, excess = _measure(scene, board)
    return best_cost, score, least_excess


@inlined
def _propose(scene: Scene, board: Board, move: int) -> int:
    vessel = below(board, len(board.ends))
    route = board.calls[vessel]
    at = between(board, 1, board.ends[vessel] + (move <= EXCHANGE))
    first = visit_start(scene, route, at)
    if move == REPLACE:
        return voyage_moves.replace_visits(scene, board, vessel, first)
    if move == EXCHANGE:
        return fleet_moves.exchange_visits(scene, board, vessel, first)
    end = visit_end(scene, route, at)
    if end - first < (2 if move >= PASS else 1):
        return 0
    open_draft(board, 0, vessel, first, end)
    if move == SHIFT:
        return call_moves.shift(scene, board, at)
    if move == SWAP_PERIODS or move == CROSS:  # noqa: SIM109
        return fleet_moves.trade_at_port(scene, board, at, move == CROSS)
    if move == CHANGE:
        return call_moves.change_port(scene, board, at)
    if move == SWAP_PORTS:
        return fleet_moves.swap_ports(scene, board, at)
    if move == SPLIT:
        return call_moves.split_call(scene, board, at)
    if move == PASS:
        return call_moves.pass_quantity(scene, board, at)
    if move == MERGE:
        return call_moves.merge_calls(scene, board, at)
    return call_moves.reorder_calls(scene, board, at)


@inlined
def _try(scene: Scene, board: Board, count: int, allowance: float) -> bool:
    """Adopt the drafts if they raise cost plus weighted excess by less than `allowance`."""
    for slot in range(count):
        if not settle(scene, board, slot):
            return False
    cost, crowding, totals = 0.0, 0, board.totals[0]
    for turn in range(2 * count):
        slot, sign = turn >> 1, 2 * (turn & 1) - 1
        draft = board.drafts[slot]
        route, end = board.draft_calls[slot], draft.end
        if sign < 0:
            heir = draft if draft.source == draft.vessel else board.drafts[1 - slot]
            route, end = board.calls[draft.vessel], heir.resume
        more_cost, more_crowding = book(scene, board, draft.vessel, route, draft.first, end, sign)
        cost += more_cost + sign * route_cost(scene, draft.vessel, route, draft.first, end)
        crowding += more_crowding
    find_changes(scene, board)
    allowance -= cost + totals.weight * scene.crowding_excess * crowding
    accepted = _stock_allows(scene, board, allowance)
    if accepted:
        for index in range(totals.changed):
            replay(scene, board, board.changed_ports[index], NEVER, True)
        totals.cost += cost
        totals.crowding += crowding
        adopt(board, count)
    close_journal(scene, board, accepted)
    return accepted


@inlined
def _stock_allows(scene: Scene, board: Board, allowance: float) -> bool:
    changed, hope = board.totals[0].changed, 0.0  # The most that the ports still to do can save.
    for index in range(changed):
        port = board.changed_ports[index]
        hope += tank_burden(scene, board, port)
    for index in range(changed):
        if allowance + hope < 0:
            return False
        port = board.changed_ports[index]
        hope -= tank_burden(scene, board, port)
        allowance -= replay(scene, board, port, allowance + hope, False)
    return allowance >= 0


@inlined
def _measure(scene: Scene, board: Board) -> tuple[float, float]:
    totals = board.totals[0]
    cost, excess = totals.cost, totals.crowding * scene.crowding_excess
    for port in range(scene.port_count):
        cost += board.tanks[port].spot_cost
        excess += tank_excess(scene, board, port)
    return cost, excess


@inlined
def _set_up(scene: Scene, board: Board) -> None:
    """Derive all from the routes, which also clears the rounding errors of earlier moves."""
    totals = board.totals[0]
    totals.cost, totals.crowding = 0.0, 0
    for leg in range(len(board.convoys)):
        board.convoys[leg] = 0
    for port in range(scene.port_count):
        for period in range(scene.horizon):
            node = board.nodes[port, period]
            node.moved = node.kept_moved = node.spot = node.excess = 0.0
            node.working = node.caller = 0
    for vessel in range(len(board.ends)):
        route, end = board.calls[vessel], board.ends[vessel]
        cost, crowding = book(scene, board, vessel, route, 1, end, 1)
        totals.cost += cost + route_cost(scene, vessel, route, 1, end)
        totals.crowding += crowding
        for position in range(1, end):
            board.nodes[route[position].port, route[position].period].caller = vessel
    close_journal(scene, board, True)
    for port in range(scene.port_count):
        tank = board.tanks[port]
        tank.spot = tank.spot_cost = tank.excess = 0.0
        tank.first, tank.last = 0, scene.horizon
        replay(scene, board, port, NEVER, True)
        tank.first, tank.last = scene.horizon, -1


@inlined
def _copy_routes(board: Board, calls: np.ndarray, ends: np.ndarray) -> None:
    for vessel in range(len(ends)):
        ends[vessel] = board.ends[vessel]
        for position in range(ends[vessel] + 1):
            calls[vessel, position] = board.calls[vessel, position]
