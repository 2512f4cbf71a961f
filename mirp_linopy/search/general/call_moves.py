"""Moves that keep the routes, and change times, speeds or quantities."""

from mirp_linopy.kernels.random import below, one_in, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.editing import enqueue, mark_edited
from mirp_linopy.search.general.journal import alter, touch
from mirp_linopy.search.general.layout import CALL, LONGEST_RUN, SKIP, State
from mirp_linopy.search.general.picking import early_of, jitter, only_loads, voyage_last
from mirp_linopy.search.general.tanks import room_time
from mirp_linopy.search.general.timing import sailing_time


@routine
def advance(s: State, row: int, back: int, ahead: int) -> None:
    """Start the call, and so many before and after it, as soon as their tanks have room."""
    for _ in range(back):
        if s.rows[s.rows[row].prev].kind == CALL:
            row, ahead = s.rows[row].prev, ahead + 1
    for _ in range(ahead + 1):
        if not row:
            break
        call = touch(s, row)
        if not call.moved:
            call.wish, call.stale_times = min(call.wish, room_time(s, row)), True
        row = call.next


@routine
def shift_call(s: State, row: int) -> bool:
    call, form = touch(s, row), below(s.rng, 6)
    call.stale_times = True
    if form == 0:
        call.wish = room_time(s, row)
    elif form == 1 and call.next:  # As late as the next call allows.
        following = s.rows[call.next]
        call.wish += following.start - sailing_time(s, following, following.laden) - call.departure
    elif form == 2:
        advance(s, row, early_of(s, 8), early_of(s, 16))
    else:
        shift = jitter(s, s.voyage_time) * uniform(s.rng)
        for _ in range(early_of(s, 6)):
            if s.rows[s.rows[row].prev].kind == CALL and shift < 0:
                row = s.rows[row].prev
                other = touch(s, row)
                other.wish, other.stale_times = max(other.start + shift, 0.0), True
        call.wish = max(call.start + shift, 0.0)
    if one_in(s.rng, 4):
        enqueue(s, row, s.trial.policy)
    return True


@routine
def change_speed(s: State, row: int) -> bool:
    call = s.rows[row]
    mode = below(s.rng, s.vessels[call.vessel].modes)
    if mode == call.mode:
        return False
    mark_edited(s, row)
    faster, call.mode = mode > call.mode, mode
    if faster:
        call.wish = 0.0
        advance(s, row, 0, early_of(s, 8))
    else:
        advance(s, call.prev if s.rows[call.prev].kind == CALL else row, early_of(s, 8), 0)
    return True


@routine
def change_quantities(s: State, row: int) -> bool:
    """At the call or, from a loading, at each call of its voyage."""
    last = voyage_last(s, row) if only_loads(s, row) else row
    for _ in range(LONGEST_RUN):
        touch(s, s.rows[row].before)
        enqueue(s, row, s.trial.policy)
        if row == last:
            break
        row = s.rows[row].next
    return True


@routine
def fill_up(s: State, row: int, product: int) -> bool:
    """Load more than the discharges ahead need: what the tank overflows by, or up to a shipload."""
    call = s.rows[row]
    if s.tanks[call.port, product].direction <= 0:
        return s.tanks[call.port, product].direction == 0
    alter(s, row)
    mark_edited(s, row)
    parcel, capacity = s.parcels[row, product], s.vessels[call.vessel].capacity
    lost = parcel.lost + s.parcels[call.before, product].lost * call.moved
    more = lost if lost > 0 and one_in(s.rng, 2) else capacity * min(1.5 * uniform(s.rng), 1.0)
    parcel.amount = max(parcel.amount, 0.0) + more
    s.trial.rationed = True
    return True


@routine
def change_loading(s: State, row: int) -> bool:
    """What the call loads beyond need, or whether it leaves a product to an earlier loading."""
    call, product, form = s.rows[row], below(s.rng, s.products), below(s.rng, 6)
    parcel = s.parcels[row, product]
    if s.tanks[call.port, product].direction <= 0:
        if s.tanks[call.port, product].setup_time <= 0:
            return False
        mark_edited(s, row)
        call.frugal = not call.frugal
        return True
    if form == 0 and (s.appetite or s.totals.broken):
        return fill_up(s, row, product)
    amount = parcel.amount
    if form == 1 and parcel.spilled > 0 and amount <= 0:  # An earlier loading makes up for it.
        row = call.prev
        while s.rows[row].kind == CALL and s.tanks[s.rows[row].port, product].direction <= 0:
            row = s.rows[row].prev
        if s.rows[row].kind != CALL:
            return False
        amount = max(s.parcels[row, product].amount, 0.0) + parcel.spilled
    elif form == 2 and amount <= 0:
        amount = SKIP - amount
    elif form == 3 or (form == 1 and amount > 0):
        change = -parcel.spilled if parcel.spilled > 0 else jitter(s, call.max_load)
        amount = max(amount + change, 0.0)
    else:
        amount = 0.0
    if amount == s.parcels[row, product].amount:
        return False
    alter(s, row)
    mark_edited(s, row)
    s.parcels[row, product].amount = amount
    return True
