"""When each call starts and leaves, at what speed it is reached, and what that costs."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.changes import punctual_wish
from mirp_linopy.search.general.charters import charter_charges
from mirp_linopy.search.general.editing import (
    enqueue,
    is_pinned,
    join_port,
    leave_port,
    mark_edited,
)
from mirp_linopy.search.general.journal import alter, as_excess, touch
from mirp_linopy.search.general.layout import CALL, DUST, KEEP, TOLERANCE, Record, State
from mirp_linopy.search.general.tanks import bit, outdate_stock, spell_at, taken_until, used_by


@routine
def leg_into(s: State, call: Record) -> Record:
    return s.legs[s.vessels[call.vessel].chart, s.rows[call.prev].port, call.port]


@routine
def sailing_time(s: State, call: Record, laden: bool) -> float:
    return leg_into(s, call).length * s.paces[call.vessel, call.mode, int(laden)].time


@routine
def fare_of(s: State, call: Record) -> float:
    leg = leg_into(s, call)
    pace = s.paces[call.vessel, call.mode, int(s.ports[call.port].discharges)]
    sailing = leg.length * (pace.cost + pace.time * s.vessels[call.vessel].hire_rate)
    return leg.cost + sailing + s.access[call.vessel, call.port].fee


@routine
def schedule_calls(s: State, choose_modes: bool) -> bool:
    """From each marked call on, until waiting absorbs the delay. False if it goes too far."""
    index = 0
    while index < s.trial.touched:
        row = s.touched[index]
        index += 1
        if not s.rows[row].stale_times:
            continue
        while s.rows[s.rows[row].prev].stale_times:
            row = s.rows[row].prev
        changed = True
        while row and (changed or s.rows[row].stale_times):
            s.trial.pushes -= not s.rows[row].stale_times
            changed = _schedule(s, row, choose_modes)
            # Only a given plan's held calls can lie beyond the horizon, until moves bring them in.
            late = s.rows[row].departure > max(s.horizon + TOLERANCE, s.kept_rows[row].departure)
            if (late or s.trial.pushes < 0) and changed and not s.trial.replaying:
                return False
            row = s.rows[row].next
    return True


@routine
def _schedule(s: State, row: int, choose_modes: bool) -> bool:
    """Returns whether the departure has changed."""
    call = touch(s, row)
    prev, mode = s.rows[call.prev], call.mode
    # In a plan, two calls with the same port and times would read as one.
    ready = prev.departure + 1e-6 * (prev.port == call.port and prev.kind == CALL)
    reworked, call.stale_times = call.stale_work, False
    if reworked:
        outdate_stock(s, row)
        _plan_work(s, row)
    wish = max(punctual_wish(s, call) if s.trial.punctual else call.wish, call.earliest)
    if is_pinned(call) and not s.trial.replaying:
        wish = call.earliest
    if choose_modes and s.trial.hurried and not call.moved:
        last = s.vessels[call.vessel].modes - 1
        while call.mode < last and ready + sailing_time(s, call, call.laden) > call.start + DUST:
            call.mode += 1
    start = max(wish, ready + sailing_time(s, call, call.laden))
    departure = call.departure
    if reworked or abs(start - call.start) > 1e-12:
        start, departure = _find_slot(s, row, start)
    if choose_modes and s.vessels[call.vessel].modes > 1:
        _slow_down(s, call, start - ready)
        if call.mode != mode and s.vessels[call.vessel].boil_off > 0:
            mark_edited(s, row)
    changed = abs(departure - call.departure) > 1e-12 or call.moved
    if reworked or changed or abs(start - call.start) > 1e-12:
        _set_times(s, row, start, departure)
    _price(s, row)
    return changed


@routine
def _plan_work(s: State, row: int) -> None:
    call = alter(s, row)
    access = s.access[call.vessel, call.port]
    clock = access.entry
    for direction in range(-1, 2, 2):
        for product in range(s.products):
            tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
            if tank.direction == direction:
                parcel.begins = clock = clock + parcel.setups * tank.setup_time
                clock += parcel.quantity * s.pump_times[call.vessel, call.port, product]
                parcel.ends = clock
    call.work, call.stale_work = clock + access.exit, False


@routine
def _slow_down(s: State, call: Record, time: float) -> None:
    """Take the cheapest mode that makes the leg in the time."""
    length, laden = leg_into(s, call).length, int(call.laden)
    vessel = s.vessels[call.vessel]
    hire = vessel.hire_rate * (s.rows[call.prev].kind != CALL and vessel.paid_until >= NEVER)
    for mode in range(vessel.modes):
        pace, now = s.paces[call.vessel, mode, laden], s.paces[call.vessel, call.mode, laden]
        cheaper = pace.cost + hire * pace.time < now.cost + hire * now.time
        if cheaper and length * pace.time <= time + 1e-12:
            call.mode = mode


@routine
def _in_window(s: State, port: int, moment: float) -> float:
    period = int(min(moment, s.horizon))
    if period and moment <= s.days[port, period - 1].closes + DUST:
        return moment
    if moment > s.days[port, period].closes + DUST:
        period += 1
    return max(moment, s.days[port, period].opens)


@routine
def _find_slot(s: State, row: int, start: float) -> tuple[float, float]:
    """The first start from then on that windows, closures and berths allow, and its departure."""
    call = s.rows[row]
    while True:
        start = _in_window(s, call.port, start)
        departure = _in_window(s, call.port, start + max(call.work, call.stay))
        if start >= s.horizon:
            return start, departure
        closure = s.days[call.port, int(start)].next_closure
        free = closure + 1 if departure > closure + DUST else _berth_free(s, row, start, departure)
        if free <= start:
            return start, departure
        start = free


@routine
def _berth_free(s: State, row: int, start: float, departure: float) -> float:
    """0 if a berth is free throughout; else a later start to try."""
    last = _place_at_port(s, row, start)
    free = taken_until(s, row, last, start, True)
    released = departure + s.ports[s.rows[row].port].berth_gap - TOLERANCE
    last = s.rows[last].after
    while not free and last and s.rows[last].start < released:
        if last != row:
            free = taken_until(s, row, last, s.rows[last].start, True)
        last = s.rows[last].after
    return free


@routine
def _place_at_port(s: State, row: int, start: float) -> int:
    """The port's last other call to start by then, or its head."""
    last = s.rows[row].before
    while s.rows[last].kind == CALL and s.rows[last].start > start:
        last = s.rows[last].before
    other = s.rows[last].after
    while other and (other == row or s.rows[other].start <= start):
        last = last if other == row else other
        other = s.rows[other].after
    return last


@routine
def _set_times(s: State, row: int, start: float, departure: float) -> None:
    call, before = s.rows[row], _place_at_port(s, row, start)
    shifted = abs(start - call.start) > 1e-12
    if before != call.before:
        leave_port(s, row)
        call.start, call.departure, call.moved = start, departure, True
        join_port(s, row, before)
        enqueue(s, row, KEEP)
    else:
        call.departure = max(call.departure, departure)
        outdate_stock(s, row)
        call.start, call.departure = start, departure
        if shifted:
            touch(s, before).stale_stock = True
        _check_fit(s, row)
    held = departure - start + s.ports[call.port].berth_gap
    s.longest_stays[call.port] = max(s.longest_stays[call.port], held)


@routine
def _check_fit(s: State, row: int) -> None:
    """Queue the products whose tanks the call now reaches too late, or too soon."""
    call = s.rows[row]
    for product in range(s.products):
        tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
        if tank.direction < 0 and parcel.quantity > 0:
            begins, ends = call.start + parcel.begins, call.start + parcel.ends
            first, last = spell_at(s, tank, begins), spell_at(s, tank, ends)
            dry = not tank.soft and parcel.estimate - used_by(first, begins) < first.low - DUST
            if dry or parcel.estimate + parcel.quantity - used_by(last, ends) > last.high + DUST:
                call.queued |= bit(product)


@routine
def _price(s: State, row: int) -> None:
    call = s.rows[row]
    prev, leg, access = s.rows[call.prev], leg_into(s, call), s.access[call.vessel, call.port]
    pace = s.paces[call.vessel, call.mode, int(call.laden)]
    hired = prev.departure if prev.kind == CALL else s.vessels[call.vessel].paid_until
    if hired >= NEVER:
        hired = call.start - leg.length * pace.time
    cost = leg.cost + leg.length * pace.cost + access.fee + access.berth_cost * call.work
    cost += s.vessels[call.vessel].hire_rate * (call.departure - hired)
    for product in range(s.products):
        tank, quantity = s.tanks[call.port, product], s.parcels[row, product].quantity
        if quantity > 0:
            cost += tank.setup_cost - tank.price * quantity
    if prev.port < 2 * len(s.ports):
        cost += access.demurrage * (call.departure - prev.departure - leg.length * pace.time)
    beyond = max(call.start - call.deadline, call.departure - s.horizon, 0.0) / s.voyage_time
    if len(s.charters):
        charges, broken = charter_charges(s, row, leg.overage)
        cost, beyond = cost + charges, beyond + broken
        call.strained |= broken > TOLERANCE
    call.cost, call.fare = cost, fare_of(s, call)
    call.time_excess = as_excess(beyond) if beyond > TOLERANCE else 0.0
