"""Moves that change which calls there are, and their order. Each returns whether it was made."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.call_moves import fill_up
from mirp_linopy.search.general.editing import add_call, assign, enqueue, move_call, remove_call
from mirp_linopy.search.general.layout import AS_BEFORE, CALL, LONGEST_RUN, MOST, SKIP, State
from mirp_linopy.search.general.picking import (
    any_vessel,
    between_voyages,
    call_near,
    early_of,
    jitter,
    moment_of_need,
    near_port,
    only_loads,
    other_moment,
    place_for,
    run_last,
    source_for,
    voyage_first,
    voyage_last,
)


@routine
def new_call(s: State, port: int, prev: int, moment: float) -> int:
    """At the moment, or straight after `prev`; 0 if there is no room for it."""
    soon = s.rows[prev].departure
    row = add_call(s, port, prev, max(moment, soon))
    if row:
        if one_in(s.rng, 2) and moment < soon + s.voyage_time:
            s.rows[row].wish = 0.0
        enqueue(s, row, MOST if one_in(s.rng, 2) else s.trial.policy)
    return row


@routine
def new_loading(s: State, port: int, prev: int, moment: float) -> int:
    """A call after `prev` that loads for the port, in time to be there at the moment."""
    source, vessel = source_for(s, port, prev), s.rows[prev].vessel
    if source < 0:
        return 0
    sailing = s.legs[s.vessels[vessel].chart, source, port].length * s.paces[vessel, 0, 1].time
    row = add_call(s, source, prev, max(moment - 1.5 * sailing, s.rows[prev].departure))
    if row and not s.vessels[vessel].hire_rate and not one_in(s.rng, 4):
        s.rows[row].wish = 0.0
    enqueue(s, row, s.trial.policy)
    return row


@routine
def insert_call(s: State, row: int) -> bool:
    port, moment = s.rows[row].port, moment_of_need(s, row)
    prev = place_for(s, port, moment, 0, 1 + below(s.rng, 3))
    added = new_call(s, port, prev, moment) if prev else 0
    if added and s.ports[port].loads and one_in(s.rng, 2):
        fill_up(s, added, below(s.rng, s.products))
    return added > 0


@routine
def insert_voyage(s: State, row: int) -> bool:
    """To the row's port or, if that only loads, from it."""
    port, moment = s.rows[row].port, moment_of_need(s, row)
    if s.ports[port].loads and (not s.ports[port].discharges or one_in(s.rng, 2)):
        prev = new_call(s, port, between_voyages(s, any_vessel(s), moment), moment)
        port = near_port(s, port)
        if prev and not s.ports[port].discharges:
            s.trial.topping_up = s.must_lift
            return s.must_lift or fill_up(s, prev, below(s.rng, s.products))
    else:
        prev = between_voyages(s, any_vessel(s), moment - s.voyage_time * uniform(s.rng))
        prev = new_loading(s, port, prev, moment)
    return prev > 0 and new_call(s, port, prev, moment) > 0


@routine
def insert_loading(s: State, row: int) -> bool:
    """Before a discharge, which splits its voyage; or as a second source for the voyage."""
    call = s.rows[row]
    if not only_loads(s, row):
        return new_loading(s, call.port, call.prev, call.start) > 0
    if not call.next:
        return False
    first = one_in(s.rng, 2)
    added = new_loading(s, s.rows[call.next].port, call.prev if first else row, call.start)
    if not added or s.rows[added].port == call.port:
        return False
    if first:
        return fill_up(s, added, below(s.rng, s.products))
    for product in range(s.products):
        if s.tanks[s.rows[added].port, product].direction > 0 and one_in(s.rng, 2):
            s.parcels[added, product].amount = SKIP * (s.tanks[call.port, product].direction > 0)
    return True


@routine
def drop_call(s: State, row: int) -> bool:
    """Sometimes the port's call before or after it then moves towards the gap."""
    call = s.rows[row]
    if call.pledges:
        return False
    other, moment = call.after if one_in(s.rng, 2) else call.before, call.start
    remove_call(s, row, other == call.after)
    if s.rows[other].kind == CALL and s.ports[call.port].discharges and one_in(s.rng, 3):
        moment += uniform(s.rng) * (s.rows[other].start - moment)
        return _relocate(s, other, moment, 3)
    return True


@routine
def drop_voyage(s: State, row: int) -> bool:
    """Its discharges go too, or to other voyages."""
    row, last = voyage_first(s, row), voyage_last(s, row)
    keeping, count = below(s.rng, 3), 0
    while count < LONGEST_RUN and (not count or s.lifted[count - 1] != last):
        s.lifted[count], row, count = row, s.rows[row].next, count + 1
    for index in range(count - 1, -1, -1):
        row = s.lifted[index]
        if s.rows[row].pledges or (s.ports[s.rows[row].port].discharges and keeping):
            keep = s.rows[row].pledges or keeping == 2 or one_in(s.rng, 2)
            if keep and _relocate(s, row, other_moment(s, row), 5):
                continue
        if s.rows[row].pledges:
            return False
        remove_call(s, row, one_in(s.rng, 2))
    return True


@routine
def _relocate(s: State, row: int, moment: float, tries: int) -> bool:
    prev = place_for(s, s.rows[row].port, moment, row, tries)
    if prev:
        move_call(s, row, prev)
        if s.trial.timing == AS_BEFORE:
            s.rows[row].wish = max(moment, 0.0)
    return prev > 0


@routine
def relocate_call(s: State, row: int) -> bool:
    """Sometimes a call beside its new place makes way, and is relocated in turn."""
    if not _relocate(s, row, other_moment(s, row), 1 + below(s.rng, 3)):
        return False
    other = s.rows[row].next if one_in(s.rng, 2) else s.rows[row].prev
    if s.rows[other].kind == CALL and not only_loads(s, other) and one_in(s.rng, 3):
        return _relocate(s, other, other_moment(s, other), 3)
    return True


@routine
def split_off(s: State, row: int) -> bool:
    """The call, perhaps with the rest of its voyage, gets a voyage of its own."""
    last, moment = voyage_last(s, row) if one_in(s.rng, 2) else row, other_moment(s, row)
    prev = between_voyages(s, any_vessel(s), moment - s.voyage_time * uniform(s.rng))
    if _is_among(s, prev, row, last):
        return False
    prev = new_loading(s, s.rows[row].port, prev, moment)
    return prev > 0 and _move_run(s, row, last, prev, False)


@routine
def change_port(s: State, row: int) -> bool:
    call = s.rows[row]
    port, prev, moment = near_port(s, call.port), call.prev, call.start
    if only_loads(s, row) and call.next and not only_loads(s, call.next):
        port = source_for(s, s.rows[call.next].port, prev)
    elif s.totals.troubled and one_in(s.rng, 3):
        port = s.rows[s.troubled[below(s.rng, s.totals.troubled)]].port
    if call.pledges or port < 0 or port == call.port:
        return False
    if s.ports[port].discharges != s.ports[call.port].discharges:
        return False
    remove_call(s, row, one_in(s.rng, 2))
    return new_call(s, port, prev, moment) > 0


@routine
def _is_among(s: State, row: int, first: int, last: int) -> bool:
    while first != row and first != last:
        first = s.rows[first].next
    return first == row


@routine
def _move_run(s: State, first: int, last: int, prev: int, reverse: bool) -> bool:
    if _is_among(s, prev, first, last):
        return False
    while True:
        following = s.rows[first].next
        move_call(s, first, prev)
        if first == last:
            return True
        first, prev = following, prev if reverse else first


@routine
def _swap_runs(s: State, first: int, last: int, other_first: int, other_last: int) -> bool:
    if _is_among(s, first, other_first, other_last) or _is_among(s, other_first, first, last):
        return False
    prev = s.rows[first].prev
    if prev == other_last:
        prev = s.rows[other_first].prev
        _move_run(s, first, last, prev, False)
        return _move_run(s, other_first, other_last, last, False)
    _move_run(s, first, last, other_last, False)
    return _move_run(s, other_first, other_last, prev, False)


@routine
def move_run(s: State, row: int) -> bool:
    last = run_last(s, row, 1 + early_of(s, 3))
    prev = place_for(s, s.rows[row].port, other_moment(s, row), row, 2)
    return prev > 0 and _move_run(s, row, last, prev, one_in(s.rng, 2))


@routine
def reverse_run(s: State, row: int) -> bool:
    last = voyage_last(s, row) if one_in(s.rng, 2) else run_last(s, row, 1 + early_of(s, 4))
    if last == row or (only_loads(s, row) and not only_loads(s, last)):
        return False
    return _move_run(s, row, last, s.rows[row].prev, True)


@routine
def swap_calls(s: State, row: int) -> bool:
    """With a call nearby: the two alone, short runs, or the rest of their voyages."""
    other = call_near(s, s.rows[row].port, other_moment(s, row))
    if s.rows[other].kind == CALL and only_loads(s, other) and not only_loads(s, row):
        other = s.rows[other].next
    if s.rows[other].kind != CALL or only_loads(s, other) != only_loads(s, row):
        return False
    last, other_last, form = row, other, below(s.rng, 4)
    if form == 0:
        last, other_last = run_last(s, row, below(s.rng, 2)), run_last(s, other, below(s.rng, 3))
    elif form == 1:
        last, other_last = voyage_last(s, row), voyage_last(s, other)
    return _swap_runs(s, row, last, other, other_last)


@routine
def _voyages_last(s: State, row: int, more: int) -> int:
    row = voyage_last(s, row)
    for _ in range(more):
        row = voyage_last(s, s.rows[row].next) if s.rows[row].next else row
    return row


@routine
def move_voyage(s: State, row: int) -> bool:
    first = voyage_first(s, row)
    head = 1 + s.rows[row].vessel if one_in(s.rng, 4) else any_vessel(s)
    prev = between_voyages(s, head, s.rows[first].start + jitter(s, 2 * s.voyage_time))
    last = _voyages_last(s, row, early_of(s, 4) if one_in(s.rng, 4) else 0)
    return prev != s.rows[first].prev and _move_run(s, first, last, prev, False)


@routine
def swap_voyages(s: State, row: int) -> bool:
    """One or several on either side, often from one port and about one time."""
    first = other = voyage_first(s, row)
    if one_in(s.rng, 2):
        later = one_in(s.rng, 2)
        for _ in range(1 + early_of(s, 6)):
            other = s.rows[other].after if later else s.rows[other].before
        other = voyage_first(s, other) if s.rows[other].kind == CALL else 0
    else:
        head = 1 + s.rows[row].vessel if one_in(s.rng, 4) else any_vessel(s)
        moment = s.rows[first].start + jitter(s, 2 * s.voyage_time)
        other = s.rows[between_voyages(s, head, moment)].next
    if not other:
        return False
    last, other_last = voyage_last(s, first), voyage_last(s, other)
    if one_in(s.rng, 2):
        last, other_last = _ends_in_step(s, last, other_last)
    return _swap_runs(s, first, last, other, other_last)


@routine
def _ends_in_step(s: State, last: int, other: int) -> tuple[int, int]:
    """Ends of later voyages of the two routes, after which they go on at about the same time."""
    best, least = (last, other), NEVER
    for _ in range(1 + early_of(s, 16)):
        ahead, other_ahead = s.rows[last].next, s.rows[other].next
        if ahead and (not other_ahead or s.rows[ahead].start < s.rows[other_ahead].start):
            last = voyage_last(s, ahead)
        elif other_ahead:
            other = voyage_last(s, other_ahead)
        apart = abs(_resumes(s, last) - _resumes(s, other)) * (0.2 + uniform(s.rng))
        if apart < least:
            best, least = (last, other), apart
    return best


@routine
def _resumes(s: State, row: int) -> float:
    return s.rows[s.rows[row].next].start if s.rows[row].next else s.horizon


@routine
def meet_commitment(s: State, pledge: int) -> bool:
    """By a call that the port already has, or by a new one."""
    terms, former = s.commitments[pledge - s.first_pledge], s.rows[pledge].prev
    moment = terms.earliest + uniform(s.rng) * (terms.deadline - terms.earliest)
    head = 1 + terms.vessel if terms.vessel >= 0 else any_vessel(s)
    row, form = call_near(s, terms.port, moment), below(s.rng, 3)
    if form or s.rows[row].kind != CALL or s.rows[row].port != terms.port:
        prev = between_voyages(s, head, moment - s.voyage_time * uniform(s.rng) * below(s.rng, 2))
        if form == 1 and s.ports[terms.port].discharges:
            prev = new_loading(s, terms.port, prev, moment)
        elif form == 2 and not terms.empty:
            prev = place_for(s, terms.port, moment, 0, 2)
        row = new_call(s, terms.port, prev, moment) if prev else 0
    if not row or row == former:
        return False
    assign(s, pledge, row)
    s.rows[row].wish = min(s.rows[row].wish, moment)
    if former and not s.rows[former].pledges and one_in(s.rng, 2):
        remove_call(s, former, one_in(s.rng, 2))
    return True
