"""The kernel: simulated annealing of one solution at one temperature."""

import math

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, between, one_in, uniform
from mirp_linopy.kernels.references import by_reference, routine
from mirp_linopy.search.general import call_moves, route_moves, run_moves
from mirp_linopy.search.general.editing import mark_edited, price_hire
from mirp_linopy.search.general.journal import (
    alter,
    commit,
    enter,
    excess_of,
    increase,
    roll_back,
    save_best,
)
from mirp_linopy.search.general.layout import CALL, DUST, PLEDGE, PORT_HEAD, VESSEL_HEAD, State
from mirp_linopy.search.general.picking import any_call, troubled_row
from mirp_linopy.search.general.trial import (
    close_gaps,
    derive,
    draw_options,
    drop_idle_loadings,
    screen,
)

# The first two are made at a port, from any of its rows. Those from SHIFT on keep the routes.
INSERT_CALL, INSERT_VOYAGE, INSERT_LOADING, DROP_CALL, DROP_VOYAGE, RELOCATE = range(6)
SPLIT_OFF, CHANGE_PORT, MOVE_RUN, REVERSE, SWAP_CALLS, MOVE_VOYAGE, SWAP_VOYAGES = range(6, 13)
COMMITMENT, RESTORE, SHIFT, SPEED, QUANTITIES, LOADING, REPLAY = range(13, 20)
REVIEW_MOVES_PER_ROW, URGING, MOST_URGENCY = 6, 1.1, 1e3


def anneal(
    state: State, menu: np.ndarray, moves: int, strict_weight: float, best_cost: float
) -> tuple[float, float, float]:
    """Try `moves` moves, drawn from `menu`, and save any feasible solution below `best_cost`.

    Returns the best cost, the least cost plus `strict_weight` times excess, and the least excess.
    """
    s = by_reference(state)
    totals = s.totals
    _add_up(s)
    score = least_excess = NEVER
    for move in range(moves + 1):
        score = min(score, totals.cost + strict_weight * totals.excess)
        least_excess = min(least_excess, totals.excess)
        if not totals.broken and totals.cost < best_cost - 1e-9:
            best_cost = totals.cost
            save_best(s)
        if move < moves:
            _try(s, menu[below(s.rng, len(menu))])
            totals.review_in -= 1
            if totals.review_in < 0:
                _review_urgency(s)
    return best_cost, score, least_excess


@routine
def _add_up(s: State) -> None:
    """Which also clears the rounding errors of earlier moves."""
    totals = s.totals
    totals.cost = totals.excess = totals.stock_cost = 0.0
    totals.broken = 0
    for row in range(s.rows[0].visits):
        enter(s, row)
        call = s.rows[row]
        if call.kind == CALL:
            held = call.departure - call.start + s.ports[call.port].berth_gap
            s.longest_stays[call.port] = max(s.longest_stays[call.port], held)


@routine
def _review_urgency(s: State) -> None:
    """Excess that lasts at a port weighs ever more there, and elsewhere stays cheap to cross."""
    s.totals.review_in = REVIEW_MOVES_PER_ROW * s.rows[0].visits
    for index in range(s.totals.troubled):
        call = s.rows[s.troubled[index]]
        s.rows[s.first_port + call.port].strained |= excess_of(call) > 0
    for row in range(s.first_port, s.first_pledge):
        head = s.rows[row]
        factor = URGING if head.strained else s.totals.easing
        head.urgency, head.strained = min(max(head.urgency * factor, 1.0), MOST_URGENCY), False
        s.kept_rows[row].urgency = head.urgency


@routine
def _try(s: State, move: int) -> None:
    allowance = 1.0 if s.totals.probing else -s.totals.temperature * math.log(uniform(s.rng))
    replaying = move == REPLAY
    draw_options(s, replaying)
    made = _mark_all(s) if replaying else _propose(s, move)
    if made and move < SHIFT:
        drop_idle_loadings(s)
    made = made and (screen(s, allowance) or replaying)
    if made and move < SHIFT:
        close_gaps(s)
    made = made and derive(s) and (replaying or increase(s) <= allowance)
    if made and s.totals.probing:
        _note_rise(s, move)
    if made and not s.totals.probing:
        commit(s)
    else:
        roll_back(s)


@routine
def _note_rise(s: State, move: int) -> None:
    dearer = 0.0
    for index in range(s.trial.touched):
        dearer += s.rows[s.touched[index]].fare - s.kept_rows[s.touched[index]].fare
    rise = increase(s)
    if abs(dearer) > DUST and rise > DUST:
        s.rises[move, min(int(-math.log2(rise)), s.rises.shape[1] - 1)] += 1


@routine
def _mark_all(s: State) -> bool:
    """Have all derived again from the routes, starts, modes and amounts."""
    for row in range(1, s.rows[0].visits):
        call = alter(s, row)
        price_hire(s, row)
        call.stale_stock = call.kind == CALL or call.kind == PORT_HEAD
        call.stale_changes = call.kind == PORT_HEAD and s.change_cost > 0
        if call.kind == CALL:
            mark_edited(s, row)
            call.max_load, call.stale_work = -1.0, True
    return True


@routine
def _subject(s: State, move: int) -> int:
    """The row to move: often one in trouble, or a call that leads to the trouble or follows it."""
    if not s.totals.troubled or not one_in(s.rng, 2 if s.totals.broken else 4):
        if move == COMMITMENT:
            return between(s.rng, s.first_pledge, s.first_call)
        if move <= INSERT_VOYAGE and one_in(s.rng, 4):
            return between(s.rng, s.first_port, s.first_pledge)
        return any_call(s)
    row = troubled_row(s)
    if s.rows[row].kind == PLEDGE or move <= INSERT_VOYAGE:
        return row
    if s.rows[row].kind == PORT_HEAD or (s.rows[row].after and one_in(s.rng, 3)):
        row = s.rows[row].after
    while row and s.rows[s.rows[row].prev].kind != VESSEL_HEAD and one_in(s.rng, 3):
        row = s.rows[row].prev
    return row


@routine
def _propose(s: State, move: int) -> bool:
    if move == RESTORE:
        return route_moves.restore_calls(s)
    row = _subject(s, move)
    if not row:
        return False
    if s.rows[row].kind == PLEDGE:
        return route_moves.meet_commitment(s, row)
    if move == INSERT_CALL:
        return route_moves.insert_call(s, row)
    if move == INSERT_VOYAGE:
        return route_moves.insert_voyage(s, row)
    if move == INSERT_LOADING:
        return route_moves.insert_loading(s, row)
    if move == DROP_CALL:
        return route_moves.drop_call(s, row)
    if move == DROP_VOYAGE:
        return route_moves.drop_voyage(s, row)
    if move == RELOCATE:
        return route_moves.relocate_call(s, row)
    if move == SPLIT_OFF:
        return run_moves.split_off(s, row)
    if move == CHANGE_PORT:
        return route_moves.change_port(s, row)
    if move == MOVE_RUN:
        return run_moves.move_run(s, row)
    if move == REVERSE:
        return run_moves.reverse_run(s, row)
    if move == SWAP_CALLS:
        return run_moves.swap_calls(s, row)
    if move == MOVE_VOYAGE:
        return run_moves.move_voyage(s, row)
    if move == SWAP_VOYAGES:
        return run_moves.swap_voyages(s, row)
    if move == SHIFT:
        return call_moves.shift_call(s, row)
    if move == SPEED:
        return call_moves.change_speed(s, row)
    if move == QUANTITIES:
        return call_moves.change_quantities(s, row)
    if move == LOADING:
        return call_moves.change_loading(s, row)
    return s.rows[row].pledges > 0 and route_moves.meet_commitment(s, s.rows[row].pledges)
