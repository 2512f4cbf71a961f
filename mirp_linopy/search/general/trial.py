"""What follows from a move's edits, in stages that each may give it up."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.call_moves import advance
from mirp_linopy.search.general.cargo import carry_cargo, loads
from mirp_linopy.search.general.changes import price_changes
from mirp_linopy.search.general.editing import enqueue, must_stay, read_terms, remove_call
from mirp_linopy.search.general.journal import crowding_charge, penalty_of
from mirp_linopy.search.general.layout import (
    AS_BEFORE,
    AT_ONCE,
    CALL,
    DUST,
    KEEP,
    LEAST,
    MIXED,
    MOST,
    WHEN_ROOM,
    Record,
    State,
)
from mirp_linopy.search.general.picking import early_of, only_loads
from mirp_linopy.search.general.quantities import is_pending, set_quantities
from mirp_linopy.search.general.room import top_up
from mirp_linopy.search.general.stowage import stow_cargo
from mirp_linopy.search.general.tanks import follow_tanks
from mirp_linopy.search.general.timing import fare_of, leg_into, schedule_calls

ROUNDS = 3  # Of setting quantities, which change the times that they were set for.
POLICIES = (KEEP, KEEP, KEEP, MOST, MOST, LEAST, MIXED, MIXED)
TIMINGS = (AS_BEFORE, WHEN_ROOM, WHEN_ROOM, AT_ONCE)


@routine
def draw_options(s: State, replaying: bool) -> None:
    trial = s.trial
    trial.replaying = replaying
    trial.policy = POLICIES[below(s.rng, len(POLICIES))]
    trial.timing = TIMINGS[below(s.rng, len(TIMINGS))]
    trial.pushes = int(12 / uniform(s.rng))  # Seldom many, so that the mean hardly grows.
    trial.width = 1 + early_of(s, 2 if below(s.rng, 4) else 4)
    trial.margin = 0.02 * s.voyage_time * uniform(s.rng) * below(s.rng, 2)
    trial.sweeping, trial.hurried = one_in(s.rng, 3), one_in(s.rng, 8)
    trial.rationed, trial.sparing = one_in(s.rng, 2), one_in(s.rng, 8)
    trial.topping_up = s.must_lift and one_in(s.rng, 2)
    trial.generous = not one_in(s.rng, 4) if s.appetite else one_in(s.rng, 16)
    trial.cautious = s.cushioned and not one_in(s.rng, 4)
    trial.punctual = s.change_cost > 0 and not replaying and not one_in(s.rng, 4)


@routine
def drop_idle_loadings(s: State) -> None:
    """Those that the move has left with nothing to load for."""
    for index in range(s.trial.touched):
        row = s.touched[index]
        call = s.rows[row]
        if not only_loads(s, row) or must_stay(call) or call.next == s.kept_rows[row].next:
            continue
        idle = True
        for product in range(s.products):
            if s.tanks[call.port, product].direction > 0:
                relieved = not call.next or loads(s, call.next, product)
                idle &= relieved and s.parcels[row, product].amount <= 0
        if idle:
            remove_call(s, row, False)


@routine
def _drop_idle_calls(s: State) -> bool:
    """Those that now move nothing, unless they are committed or make a shortcut."""
    dropped = False
    for index in range(s.trial.touched):
        row = s.touched[index]
        call = s.rows[row]
        idle = call.kind == CALL and call.altered and not must_stay(call)
        for product in range(s.products):
            idle = idle and s.parcels[row, product].quantity <= 0
        if idle and not _is_shortcut(s, call):
            remove_call(s, row, False)
            dropped = True
    return dropped


@routine
def _is_shortcut(s: State, call: Record) -> bool:
    if not call.next:
        return False
    following, first, second = s.rows[call.next], leg_into(s, call), leg_into(s, s.rows[call.next])
    direct = s.legs[s.vessels[call.vessel].chart, s.rows[call.prev].port, following.port]
    saved = (direct.length - first.length - second.length) * s.paces[call.vessel, 0, 1].time
    dearer = direct.cost - first.cost - second.cost - s.access[call.vessel, call.port].fee
    return saved > call.work + 0.01 * s.voyage_time or dearer > DUST


@routine
def _burden(s: State, call: Record) -> float:
    return penalty_of(s, call) + abs(call.stock_cost)


@routine
def screen(s: State, allowance: float) -> bool:
    """Whether the new legs and fees could be paid for by what is amiss around them."""
    dearer, hope = 0.0, 0.0
    for index in range(s.trial.touched):
        row = s.touched[index]
        call, old = s.rows[row], s.kept_rows[row]
        if old.frozen and not (call.frozen and call.prev == old.prev):
            return False
        hope += _burden(s, old)
        if s.change_cost > 0 and (call.moved or call.kind != old.kind):  # It may undo a change.
            hope += min(s.rows[s.first_port + call.port].cost, s.change_cost)
        if call.edited:
            call.fare, port = fare_of(s, call), s.ports[call.port]
            if s.rows[s.first_port + call.port].visits > port.max_visits:
                return False
            hope += port.worth * call.moved
        if old.kind == CALL and not s.rows[old.before].touched:
            hope += _burden(s, s.kept_rows[old.before])
        dearer += call.fare - old.fare + crowding_charge(s, row)
    if one_in(s.rng, 16):  # Now and then it helps further away.
        hope += s.totals.weight * s.totals.excess + abs(s.totals.stock_cost)
    s.trial.budget = allowance + hope - dearer
    return s.trial.budget >= 0 and dearer < NEVER / 2


@routine
def close_gaps(s: State) -> None:
    """Sometimes start the calls around the edits sooner, to make time or use what is freed."""
    back = early_of(s, 6) if one_in(s.rng, 2) else 0
    ahead = early_of(s, 12) if one_in(s.rng, 2) else 0
    for index in range(s.trial.touched):
        row = s.touched[index]
        call = s.rows[row]
        if call.edited and (back or ahead):
            advance(s, row, back, ahead)
        if call.kind == CALL and (call.edited or call.stale_need) and s.marks[row].place:
            enqueue(s, row, KEEP)


@routine
def derive(s: State) -> bool:
    """Cargo, compartments, times, quantities and stock. False if the move is given up."""
    for index in range(s.trial.touched):
        call = s.rows[s.touched[index]]
        if call.kind == CALL and call.max_load < 0 and not read_terms(s, s.touched[index]):
            return False
    rounds = 0 if s.trial.replaying else ROUNDS
    for turn in range(rounds + 1):
        carry_cargo(s)
        while turn and _drop_idle_calls(s):
            carry_cargo(s)
        pending = turn == 0 and rounds > 0 and (s.trial.topping_up or is_pending(s))
        if not pending:
            stow_cargo(s)
        if not schedule_calls(s, turn == 0 and rounds > 0):
            return False
        if turn == rounds or not (pending or is_pending(s)):
            break
        if not set_quantities(s):
            return False
        if s.trial.topping_up and not turn:
            top_up(s)
        s.trial.width = 1
    follow_tanks(s)
    if s.change_cost > 0:
        price_changes(s)
    return True
