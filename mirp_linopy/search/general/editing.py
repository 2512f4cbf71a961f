"""The steps that moves are made of. Each marks what must then be derived again."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.journal import alter, touch
from mirp_linopy.search.general.layout import (
    AT_ONCE,
    CALL,
    KEEP,
    UNKNOWN,
    UNUSED,
    VESSEL_HEAD,
    WHEN_ROOM,
    Record,
    State,
)
from mirp_linopy.search.general.tanks import outdate_stock, room_time


@routine
def find_call(s: State, head: int, moment: float) -> int:
    """The last call of a vessel or port to start by then, or else its head."""
    period, by_port = int(min(max(moment, 0.0), s.horizon)), head >= s.first_port
    row = s.hints[head, period]
    call = s.rows[row]
    if call.kind != CALL or head != (s.first_port + call.port if by_port else 1 + call.vessel):
        row = head
    while row != head and s.rows[row].start > moment:
        row = s.rows[row].before if by_port else s.rows[row].prev
    while True:
        following = s.rows[row].after if by_port else s.rows[row].next
        if not following or s.rows[following].start > moment:
            break
        row = following
    s.hints[head, period] = row
    return row


@routine
def must_stay(call: Record) -> bool:
    return call.pledges > 0 or call.frozen


@routine
def is_pinned(terms: Record) -> bool:
    """Whether a call or a commitment has but one moment to start at."""
    return terms.deadline <= terms.earliest


@routine
def mark_edited(s: State, row: int) -> None:
    """The leg into the call has changed, or what the call is to do."""
    if row:
        call = touch(s, row)
        call.edited = call.stale_need = call.stale_stowage = call.stale_times = True


@routine
def enqueue(s: State, row: int, policy: int) -> None:
    """Have the quantities at and around the call set again."""
    if s.rows[row].kind == CALL and s.ports[s.rows[row].port].discharges:
        call = touch(s, row)
        call.queued, call.policy = -1, max(policy, call.policy)


@routine
def leave_port(s: State, row: int) -> None:
    outdate_stock(s, row)
    call = s.rows[row]
    before = touch(s, call.before)
    before.after, before.stale_stock = call.after, True
    if call.after:
        touch(s, call.after).before = call.before


@routine
def join_port(s: State, row: int, before: int) -> None:
    call, other = s.rows[row], touch(s, before)
    call.before, call.after = before, other.after
    if other.after:
        touch(s, other.after).before = row
    other.after, other.stale_stock = row, True
    outdate_stock(s, row)


@routine
def price_hire(s: State, row: int) -> None:
    head = s.rows[row]
    if head.kind == VESSEL_HEAD:
        head.cost = s.vessels[head.vessel].hire_cost * (head.next > 0)
        head.fare = NEVER * (head.barred and head.next > 0) + head.cost * (not head.sunk)


@routine
def _leave_route(s: State, row: int) -> None:
    call = touch(s, row)
    prev = touch(s, call.prev)
    prev.next, prev.stale_cargo = call.next, True
    prev.stale_need = prev.kind == CALL
    price_hire(s, call.prev)
    if call.next:
        mark_edited(s, call.next)
        s.rows[call.next].prev = call.prev


@routine
def _join_route(s: State, row: int, prev: int) -> None:
    call, other = s.rows[row], touch(s, prev)
    call.prev, call.next = prev, other.next
    if other.next:
        mark_edited(s, other.next)
        s.rows[other.next].prev = row
    other.next = row
    price_hire(s, prev)
    mark_edited(s, row)
    call.moved = call.stale_work = True
    if call.vessel != other.vessel:
        call.vessel, call.mode = other.vessel, 0
        call.max_load = -1.0  # Its terms are read once the move has passed its screening.


@routine
def move_call(s: State, row: int, prev: int) -> None:
    """Put the call after `prev`, in any route."""
    if prev != row and prev != s.rows[row].prev:
        _leave_route(s, row)
        _join_route(s, row, prev)
    call = touch(s, row)
    if s.trial.timing == AT_ONCE:
        call.wish = 0.0
    elif s.trial.timing == WHEN_ROOM:
        call.wish = room_time(s, row)
    call.stale_times = True
    enqueue(s, row, s.trial.policy)


@routine
def add_call(s: State, port: int, prev: int, moment: float) -> int:
    """A call after `prev` that wishes to start at the moment; 0 if there is no room for it."""
    pool = touch(s, 0)
    row = pool.next if pool.next else pool.visits
    if row == len(s.rows):
        return 0
    call = alter(s, row)
    if pool.next:
        pool.next = call.next
    else:
        pool.visits += 1
    moment = min(max(moment, 0.0), s.horizon)
    before = find_call(s, s.first_port + port, moment)
    call.kind, call.port, call.vessel, call.pledges, call.frugal = CALL, port, -1, 0, False
    call.start = call.departure = call.wish = moment
    call.work = 0.0
    for product in range(s.products):
        parcel = s.parcels[row, product]
        parcel.amount = parcel.quantity = parcel.lost = parcel.spilled = parcel.holding = 0.0
        parcel.setups = 0
    touch(s, s.first_port + port).visits += 1
    join_port(s, row, before)
    _join_route(s, row, prev)
    return row


@routine
def remove_call(s: State, row: int, later: bool) -> None:
    """Its quantities go to the port's other calls, by preference to a `later` or earlier one."""
    call = s.rows[row]
    _leave_route(s, row)
    leave_port(s, row)
    later = call.after > 0 and (later or s.rows[call.before].kind != CALL)
    for product in range(s.products):
        if s.parcels[row, product].amount > 0:
            enqueue(s, call.after if later else call.before, KEEP)
    touch(s, s.first_port + call.port).visits -= 1
    pool = touch(s, 0)
    call.kind, call.frozen, call.next, pool.next = UNUSED, False, pool.next, row
    call.departure = call.fare = call.cost = call.stock_cost = call.loss_cost = 0.0
    call.cargo_excess = call.stowage_excess = call.time_excess = call.port_excess = 0.0
    call.edited = call.stale_need = call.stale_cargo = call.stale_stowage = False
    call.stale_times = call.stale_stock = call.strained = False
    call.queued = 0


@routine
def assign(s: State, pledge: int, row: int) -> None:
    """Have the call meet the commitment, in place of any call that did."""
    duty = touch(s, pledge)
    if duty.prev:
        former = s.rows[duty.prev]
        mark_edited(s, duty.prev)
        former.max_load, former.stale_work = -1.0, True
        if former.pledges == pledge:
            former.pledges = duty.next
        else:
            other = former.pledges
            while s.rows[other].next != pledge:
                other = s.rows[other].next
            touch(s, other).next = duty.next
    mark_edited(s, row)
    call = s.rows[row]
    duty.prev, duty.next, duty.time_excess = row, call.pledges, 0.0
    call.pledges, call.max_load, call.stale_work = pledge, -1.0, True
    enqueue(s, row, KEEP)


@routine
def read_terms(s: State, row: int) -> bool:
    """Gather the call's limits. False if it is committed to another vessel."""
    call = alter(s, row)
    call.earliest, call.deadline, call.stay = 0.0, NEVER, 0.0
    call.max_load = s.access[call.vessel, call.port].max_load
    for product in range(s.products):
        parcel = s.parcels[row, product]
        parcel.least, parcel.most = 0.0, s.tanks[call.port, product].max_quantity
        parcel.space = UNKNOWN
    pledge = call.pledges
    while pledge:
        terms = s.commitments[pledge - s.first_pledge]
        if terms.vessel >= 0 and terms.vessel != call.vessel:
            return False
        call.earliest = max(call.earliest, terms.earliest)
        call.deadline, call.stay = min(call.deadline, terms.deadline), max(call.stay, terms.stay)
        if terms.empty:
            call.max_load = min(call.max_load, s.vessels[call.vessel].heel)
        if terms.product >= 0:
            parcel = s.parcels[row, terms.product]
            parcel.least, parcel.most = max(parcel.least, terms.least), min(parcel.most, terms.most)
        pledge = s.rows[pledge].next
    return True
