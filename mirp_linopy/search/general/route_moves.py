"""Moves that add, drop and relocate calls. Each returns whether it was made."""

from mirp_linopy.kernels.random import below, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.call_moves import advance, fill_up
from mirp_linopy.search.general.changes import broken_promise, count_changes, stray_call
from mirp_linopy.search.general.editing import (
    add_call,
    assign,
    enqueue,
    find_call,
    is_pinned,
    move_call,
    must_stay,
    remove_call,
)
from mirp_linopy.search.general.layout import AS_BEFORE, CALL, LONGEST_RUN, MOST, SKIP, State
from mirp_linopy.search.general.picking import (
    any_vessel,
    between_voyages,
    call_near,
    early_of,
    moment_of_need,
    near_port,
    only_loads,
    other_moment,
    place_for,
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
def meet_commitment(s: State, pledge: int) -> bool:
    """By a call that the port already has, or by a new one."""
    terms, former = s.commitments[pledge - s.first_pledge], s.rows[pledge].prev
    if former and is_pinned(terms):
        return False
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
    if former and not must_stay(s.rows[former]) and one_in(s.rng, 2):
        remove_call(s, former, one_in(s.rng, 2))
    return True


@routine
def restore_calls(s: State) -> bool:
    """Keep a broken promise, and perhaps the vessel's next ones: by stray calls, or by new ones."""
    index = broken_promise(s)
    if index < 0:
        return False
    prev = find_call(s, 1 + s.promises[index].vessel, s.promises[index].start)
    if s.rows[prev].kind == CALL and one_in(s.rng, 3):
        prev = s.rows[prev].prev
    for _ in range(1 + early_of(s, 8)):
        promise = s.promises[index]
        row = stray_call(s, promise) if not one_in(s.rng, 4) else 0
        if row:
            move_call(s, row, prev)
        else:
            row = new_call(s, promise.port, prev, promise.start)
        if not row:
            return False
        s.rows[row].wish = promise.start
        if s.rows[s.rows[row].prev].kind == CALL and one_in(s.rng, 4):
            advance(s, s.rows[row].prev, early_of(s, 6), 0)
        prev, index = row, promise.next
        if index < 0:
            break
        count_changes(s, s.promises[index].port)
        if s.keepers[index]:
            break
    return True
