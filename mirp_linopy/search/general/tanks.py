"""A tank's stock, followed from one call to the next, and the berths that those calls hold."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.charters import operations_beyond
from mirp_linopy.search.general.journal import alter, as_excess, touch
from mirp_linopy.search.general.layout import CALL, DUST, INSTANT, TOLERANCE, Record, State


@routine
def spell_at(s: State, tank: Record, moment: float) -> Record:
    return s.spells[tank.series, int(min(moment, s.horizon))]


@routine
def cushion_at(s: State, tank: Record, moment: float) -> Record:
    return s.cushions[tank.series, int(min(moment, s.horizon))]


@routine
def ceiling_at(s: State, tank: Record, moment: float) -> float:
    """The highest level that the move on trial aims at."""
    high = spell_at(s, tank, moment).high
    return min(high, cushion_at(s, tank, moment).high) if s.trial.cautious else high


@routine
def used_by(spell: Record, moment: float) -> float:
    return spell.base + spell.rate * moment


@routine
def bit(product: int) -> int:
    """Products that share a bit only cause needless work."""
    return 1 << (product & 31)


@routine
def outdate_stock(s: State, row: int) -> None:
    """Mark the stretches of time at its port that the call's stay reaches into."""
    call = touch(s, row)
    call.stale_stock = True
    released = call.departure + s.ports[call.port].berth_gap + 2 * INSTANT
    row = call.after
    while row and (s.rows[row].start < released or s.ports[call.port].counts_operations):
        touch(s, row).stale_stock = True
        row = s.rows[row].after


@routine
def follow_tanks(s: State) -> None:
    """From each marked call on, until the levels are again what they were."""
    index = 0
    while index < s.trial.touched:
        row = s.touched[index]
        index += 1
        if not s.rows[row].stale_stock:
            continue
        while s.rows[s.rows[row].before].stale_stock:
            row = s.rows[row].before
        changed = 0
        while row and (changed or s.rows[row].stale_stock):
            changed = _follow_port(s, row, -1 if s.rows[row].stale_stock else changed)
            row = s.rows[row].after


@routine
def _follow_port(s: State, row: int, products: int) -> int:
    """Returns the bits of the products that now reach the next call at another level."""
    call = alter(s, row)
    call.stale_stock = False
    pumps, changed = _find_pumps(s, row), 0
    call.stock_cost = call.loss_cost = 0.0
    call.port_excess = as_excess(_crowding(s, row) / s.voyage_time) if call.kind == CALL else 0.0
    if call.kind == CALL and s.ports[call.port].counts_operations:
        call.port_excess += as_excess(0.2 * operations_beyond(s, row))
    for product in range(s.products):
        tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
        if not tank.direction:
            continue
        if products & bit(product):
            supplied = _follow_tank(s, row, product, pumps)
            if call.after and abs(supplied - s.parcels[call.after, product].supplied) > 1e-11:
                alter(s, call.after)
                s.parcels[call.after, product].supplied = supplied
                changed |= bit(product)
        beyond = parcel.spilled + (0.0 if tank.soft else parcel.lost)
        if beyond > TOLERANCE:
            call.port_excess += as_excess(tank.severity * beyond)
        if parcel.lost > DUST:
            call.loss_cost += tank.loss_cost * parcel.lost
        call.stock_cost += parcel.holding
    call.stock_cost += call.loss_cost
    return changed


@routine
def _find_pumps(s: State, row: int) -> int:
    """List the call, and the earlier ones that are still at work as it starts."""
    start, count = s.rows[row].start - INSTANT, 0
    since = start - s.longest_stays[s.rows[row].port]
    while s.rows[row].kind == CALL and s.rows[row].start >= since:
        if s.rows[row].start + s.rows[row].work >= start:
            s.pumping[count] = row
            count += 1
        row = s.rows[row].before
    return count


@routine
def _unpumped(s: State, port: int, product: int, pumps: int, moment: float) -> tuple[float, float]:
    """What the listed calls and `transfers` have yet to move, and when a pump starts or stops."""
    left, change = 0.0, NEVER
    if moment < s.tanks[port, product].pumped_until:
        left, change = _under_way(s, port, product, moment)
    for index in range(pumps):
        parcel, start = s.parcels[s.pumping[index], product], s.rows[s.pumping[index]].start
        begins = start + parcel.begins
        ends = max(start + parcel.ends, begins + INSTANT)
        if parcel.quantity > 0 and moment < ends - 1e-12:
            left += parcel.quantity * min((ends - moment) / (ends - begins), 1.0)
            change = min(change, begins if moment < begins - 1e-12 else ends)
    return left, change


@routine
def _under_way(s: State, port: int, product: int, moment: float) -> tuple[float, float]:
    left, change = 0.0, NEVER
    for index in range(len(s.transfers)):
        pump = s.transfers[index]
        if pump.port == port and pump.product == product and moment < pump.ends - 1e-12:
            left += pump.quantity * min((pump.ends - moment) / (pump.ends - pump.begins), 1.0)
            change = min(change, pump.begins if moment < pump.begins - 1e-12 else pump.ends)
    return left, change


@routine
def _outside(cushion: Record, first: float, last: float) -> float:
    """The mean distance from the cushion of a level that moves steadily."""
    below = _mean_positive(cushion.low - first, cushion.low - last)
    return below + _mean_positive(first - cushion.high, last - cushion.high)


@routine
def _mean_positive(first: float, last: float) -> float:
    above = max(first, 0.0) + max(last, 0.0)
    return above * above / (2 * (abs(first) + abs(last))) if above > 0 else 0.0


@routine
def _follow_tank(s: State, row: int, product: int, pumps: int) -> float:
    """The level rests at a limit that it would pass. Returns what the next call finds supplied."""
    call, parcel = s.rows[row], s.parcels[row, product]
    tank, moment = s.tanks[call.port, product], call.start
    end = s.rows[call.after].start if call.after else max(s.horizon, moment) + 2 * INSTANT
    supplied = parcel.supplied + parcel.quantity
    left, change = _unpumped(s, call.port, product, pumps, moment)
    level = supplied - left - used_by(spell_at(s, tank, moment), moment)
    lost = spilled = area = unsafe = 0.0
    parcel.dry_at = end
    while moment < end:
        spell = spell_at(s, tank, moment)
        until = min(end, change, spell.until)
        rise = -spell.rate * (until - moment)
        if left > 0:
            rise += left
            left, change = _unpumped(s, call.port, product, pumps, until)
            rise -= left
        first = min(max(level, spell.low), spell.high)
        last = min(max(first + rise, spell.low), spell.high)
        loss = max(first - level, 0.0) + max(last - first - rise, 0.0)
        spilled += max(level - first, 0.0) + max(first + rise - last, 0.0)
        moving = until - moment
        if loss > 0:
            moving *= min((last - first) / rise, 1.0) if rise < -1e-14 else 1.0
            parcel.dry_at = min(parcel.dry_at, moment + moving)
            lost += loss
        area += (first - last) / 2 * moving + last * (until - moment)
        if tank.safety_cost > 0:
            cushion = cushion_at(s, tank, moment)
            unsafe += _outside(cushion, first, last) * moving
            unsafe += _outside(cushion, last, last) * (until - moment - moving)
        level, moment = last, until
    supplied += lost - spilled
    if not call.after and level < tank.closing:
        if tank.soft:  # No payment makes up for this, so it counts with what is spilled.
            spilled += tank.closing - level
        else:
            lost += tank.closing - level
    parcel.lost, parcel.spilled = lost, spilled
    parcel.holding = tank.holding_cost * area + tank.safety_cost * unsafe
    return supplied


@routine
def _crowding(s: State, row: int) -> float:
    """For how long the call holds a berth that earlier calls have not left free."""
    call, port = s.rows[row], s.ports[s.rows[row].port]
    moment, released = call.start, call.departure + port.berth_gap
    while True:
        overlap = taken_until(s, row, call.before, moment, False) - moment
        moment = int(moment) + 1.0
        if overlap > 0 or not port.berths_vary or moment >= min(released - DUST, s.horizon):
            return max(overlap, 0.0)


@routine
def taken_until(s: State, row: int, last: int, moment: float, planning: bool) -> float:
    """When the calls up to `last` free a berth for `row`; 0 if one is free at the moment.

    In `planning`, calls that are themselves about to get new times do not count.
    """
    call = s.rows[row]
    gap, since = s.ports[call.port].berth_gap, moment - s.longest_stays[call.port]
    count, soonest = 0, NEVER
    while s.rows[last].kind == CALL and s.rows[last].start >= since:
        other = s.rows[last]
        unsettled = other.vessel == call.vessel or (other.moved and other.stale_times)
        counts = not planning or not unsettled or last == call.prev
        if counts and other.departure + gap > moment + TOLERANCE:
            count, soonest = count + 1, min(soonest, other.departure + gap)
        last = other.before
    if moment < s.ports[call.port].held_until:
        for vessel in range(len(s.vessels)):
            if s.access[vessel, call.port].held_until > moment + TOLERANCE:
                count, soonest = count + 1, min(soonest, s.access[vessel, call.port].held_until)
    if count and 0 < s.days[call.port, int(min(moment, s.horizon))].berths <= count:
        return soonest
    return 0.0


@routine
def room_time(s: State, row: int) -> float:
    """About the soonest that the call could start, and its tanks still take its quantities."""
    call, soonest = s.rows[row], 0.0
    for product in range(s.products):
        tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
        if tank.direction and parcel.quantity > 0:
            moment = call.start + parcel.ends
            spell, high = spell_at(s, tank, moment), ceiling_at(s, tank, moment)
            level = parcel.estimate - used_by(spell, call.start)
            resting = level < spell.low + DUST and s.parcels[call.before, product].lost > 0
            if resting:
                moment = s.parcels[call.before, product].dry_at + parcel.ends - parcel.begins
                level = spell.low + spell.rate * parcel.ends
            headroom = high - level - parcel.quantity + spell.rate * parcel.ends
            moment -= headroom / max(spell.rate, DUST)
            soonest = max(soonest, min(moment - parcel.ends + s.trial.margin, s.horizon))
    return soonest
