"""Quantities that suit the routes.

A move queues the calls that it disturbs. At each of their tanks, the discharges of a few successive
calls are set again, so that the tank stays within its limits and ends where it did. A voyage that
is then overloaded passes cargo to other voyages, and last of all leaves tanks short.
"""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.random import below, uniform
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.cargo import loads
from mirp_linopy.search.general.journal import alter, as_excess, touch, weight_at
from mirp_linopy.search.general.layout import (
    BETWEEN,
    CALL,
    DUST,
    KEEP,
    LEAST,
    LONGEST_RUN,
    MIXED,
    MOST,
    TOLERANCE,
    WIDEST,
    Record,
    State,
)
from mirp_linopy.search.general.room import (
    room_for,
    room_to_carry,
    set_discharge,
    shift_cargo,
)
from mirp_linopy.search.general.tanks import bit, cushion_at, spell_at, used_by

# What gives way when a tank needs more than the vessels have room for: their capacity; nothing
# more than already does; or the tank.
OVERLOAD, HOLD, RUN_SHORT = range(3)


@routine
def is_pending(s: State) -> bool:
    for index in range(s.trial.touched):
        call = s.rows[s.touched[index]]
        if call.queued or call.strained or call.stale_need:
            return True
    return False


@routine
def set_quantities(s: State) -> bool:
    """False as soon as the tanks have lost more than the move can afford."""
    for index in range(s.trial.touched):
        row = s.touched[index]
        call, first = s.rows[row], below(s.rng, s.products)
        if not call.queued:
            continue
        for turn in range(s.products):
            product = (first + turn) % s.products
            if call.queued & bit(product) and s.tanks[call.port, product].direction < 0:
                _balance(s, row, product, call.policy, OVERLOAD)
                if s.trial.budget < 0:
                    return False
        call.queued, call.policy = 0, KEEP
    for yielding in range(HOLD, RUN_SHORT + 1):
        for index in range(s.trial.touched):
            if s.rows[s.touched[index]].strained:
                _relieve(s, s.touched[index], yielding)
                if s.trial.budget < 0:
                    return False
    return True


@routine
def _relieve(s: State, row: int, yielding: int) -> None:
    """Lower the discharges of the call's voyage, in random order, while it is overloaded."""
    s.rows[row].strained = False
    while s.rows[s.rows[row].prev].kind == CALL and (
        s.ports[s.rows[row].port].discharges or not s.ports[s.rows[row].port].loads
    ):
        row = s.rows[row].prev
        if s.ports[s.rows[row].port].loads:
            break
    count, first = 0, row
    while row and count < LONGEST_RUN:
        port = s.ports[s.rows[row].port]
        s.rows[row].strained &= port.loads and row != first
        if port.loads and yielding == HOLD:
            _trim_extras(s, row)
        if port.discharges:
            s.lifted[count] = row
            count += 1
        if port.loads and count > port.discharges:
            break
        row = s.rows[row].next
    pairs = count * s.products
    offset, step = below(s.rng, pairs), 1 if below(s.rng, 2) else pairs - 1
    for turn in range(pairs):
        place, product = divmod((offset + turn * step) % pairs, s.products)
        row = s.lifted[place]
        discharges = s.tanks[s.rows[row].port, product].direction < 0
        if discharges and s.parcels[row, product].amount > 0:  # noqa: SIM102
            if room_for(s, row, product, 0.0) < -DUST:
                _balance(s, row, product, KEEP, yielding)
                if s.trial.budget < 0:
                    return


@routine
def _trim_extras(s: State, row: int) -> None:
    for product in range(s.products):
        parcel = s.parcels[row, product]
        if parcel.amount > 0 and loads(s, row, product):
            cut = min(parcel.amount, -room_to_carry(s, row, 0, product, 0.0))
            if cut > DUST:
                shift_cargo(s, row, s.rows[row].next, product, -cut)
                parcel.amount -= cut


@routine
def _balance(s: State, focus: int, product: int, policy: int, yielding: int) -> None:
    """Set the discharges of one product at the call, and at the port's calls on either side."""
    count = _find_shares(s, focus, product)
    tank = s.tanks[s.rows[focus].port, product]
    earlier = s.parcels[s.rows[s.shares[0].row].before, product]
    supplied = earlier.estimate + earlier.amount
    dry = _bound_shares(s, count, product) - supplied
    _look_ahead(s, count, product, supplied, focus, yielding)
    total = s.shares[count - 1].wanted if not s.trial.generous else NEVER
    lost, old_loss = max(dry, 0.0), earlier.lost
    supplied += lost
    for index in range(count):
        share = s.shares[index]
        row, parcel = share.row, s.parcels[share.row, product]
        choice = policy if row == focus or s.trial.sweeping else KEEP
        quantity = _choose(s, share, product, supplied, total, choice, yielding, row == focus)
        if abs(supplied - parcel.estimate) > DUST:
            alter(s, row)
            parcel.estimate = supplied
        if abs(quantity - parcel.amount) > 1e-12:
            set_discharge(s, row, product, quantity)
        supplied += quantity
        old_loss += parcel.lost
        if index < count - 1 or not s.rows[row].after:
            lost += max(share.low - supplied, 0.0)
            supplied = max(supplied, share.low)
    if yielding != HOLD and lost > old_loss + TOLERANCE:
        if tank.soft:
            s.trial.budget -= tank.loss_cost * (lost - old_loss)
        else:
            excess = as_excess(tank.severity * (lost - old_loss))
            s.trial.budget -= weight_at(s, s.rows[focus].port) * excess


@routine
def _find_shares(s: State, focus: int, product: int) -> int:
    """List the calls, which reach on either side to one that has kept its place."""
    row, count = focus, 0
    for step in range(WIDEST // 2 - 1):
        before = s.rows[s.rows[row].before]
        if before.kind != CALL or (step >= s.trial.width and not before.moved):
            break
        row = s.rows[row].before
    beyond = -1
    while row and count < WIDEST and (beyond < s.trial.width or s.rows[row].moved):
        s.shares[count].row = row
        count += 1
        beyond += beyond >= 0 or row == focus
        row = s.rows[row].after
    return count


@routine
def _limits(s: State, tank: Record, begins: float, ends: float) -> tuple[float, float]:
    """The least that must be supplied to last the time, and the most that later limits allow."""
    spell = spell_at(s, tank, max(ends - DUST, 0.0))
    low, high = spell.low + used_by(spell, ends), NEVER
    if tank.limits_vary:
        spell = spell_at(s, tank, begins)
        while spell.until < ends:
            moment = spell.until
            low = max(low, spell.low + used_by(spell, moment))
            spell = spell_at(s, tank, moment)
            high = min(high, spell.high + used_by(spell, moment))
    return low, high


@routine
def _bound_shares(s: State, count: int, product: int) -> float:
    """Bound what is supplied in all after each call. Returns the least before the first."""
    call = s.rows[s.shares[0].row]
    tank = s.tanks[call.port, product]
    begins = call.start + s.parcels[s.shares[0].row, product].begins
    before = _limits(s, tank, s.rows[call.before].start, begins)[0]
    for index in range(count):
        share = s.shares[index]
        call, ends = s.rows[share.row], s.horizon
        if call.after:
            ends = s.rows[call.after].start + s.parcels[call.after, product].begins
        share.low, later = _limits(s, tank, begins, ends)
        spell = spell_at(s, tank, begins)
        share.high = min(spell.high + used_by(spell, begins), later)
        share.safe_high = share.high - spell.rate * s.trial.margin
        share.wanted = share.low + spell.rate * s.trial.margin * (index < count - 1)
        if s.trial.cautious and tank.safety_cost > 0:
            _keep_cushion(s, share, tank, begins, ends)
        begins = ends
    share = s.shares[count - 1]
    after = s.rows[share.row].after
    if after:
        share.low = max(share.low, s.parcels[after, product].estimate)
    else:
        closing = tank.closing + used_by(spell_at(s, tank, s.horizon), s.horizon)
        share.low = max(share.low, closing)
    share.wanted = max(share.wanted, share.low)
    return before


@routine
def _keep_cushion(s: State, share: Record, tank: Record, begins: float, ends: float) -> None:
    last = max(ends - DUST, 0.0)
    low = cushion_at(s, tank, last).low + used_by(spell_at(s, tank, last), ends)
    high = cushion_at(s, tank, begins).high + used_by(spell_at(s, tank, begins), begins)
    share.wanted, share.safe_high = max(share.wanted, low), min(share.safe_high, high)


@routine
def _look_ahead(
    s: State, count: int, product: int, supplied: float, focus: int, yielding: int
) -> None:
    """Raise each call's aim by what later calls have no room for, or could not even overload."""
    wanted = needed = -NEVER
    for index in range(count - 1, -1, -1):
        share = s.shares[index]
        parcel = s.parcels[share.row, product]
        share.wanted = max(share.wanted, wanted)
        share.needed = max(share.low, needed)
        if index:
            earlier = max(s.shares[index - 1].low, supplied)
            more = min(share.wanted, share.high, earlier + parcel.most) - earlier - parcel.amount
            # Away from the focus, a call that already brings enough need not ask for room.
            near = s.trial.sweeping or share.row == focus or s.shares[index - 1].row == focus
            enough = more <= 0 or parcel.estimate + parcel.amount >= share.wanted
            room = parcel.amount
            if near or not enough:
                room += room_for(s, share.row, product, max(more, 0.0))
            room = most = min(max(room, parcel.least), parcel.most)
            if yielding == HOLD:
                most = max(room, parcel.amount)
            elif yielding == OVERLOAD and share.row == focus:
                most = parcel.most
            wanted = min(share.wanted, share.high) - room
            needed = min(share.needed, share.high) - most


@routine
def _choose(
    s: State,
    share: Record,
    product: int,
    supplied: float,
    total: float,
    policy: int,
    yielding: int,
    is_focus: bool,
) -> float:
    call, parcel = s.rows[share.row], s.parcels[share.row, product]
    tank = s.tanks[call.port, product]
    # The tank goes on emptying while the vessel pumps.
    rate = spell_at(s, tank, call.start + parcel.begins).rate
    stretch = 1 + rate * s.pump_times[call.vessel, call.port, product] * (not tank.limits_vary)
    fits = min((share.high - supplied) * stretch, parcel.most)
    safe = min((share.safe_high - supplied) * stretch, fits)
    least = share.wanted - supplied
    if least > DUST >= share.needed - supplied and parcel.amount <= 0:
        least = least * (least > tank.min_quantity)
    most = min(max(total - supplied - _promised(s, share, product), least), safe)
    if policy == MIXED:
        policy = below(s.rng, 4)
        policy = BETWEEN if policy == MIXED else policy
    quantity = min(max(parcel.amount, least), most)
    if policy == LEAST:
        quantity = min(least, most)
    elif policy == MOST:
        quantity = most
    elif policy == BETWEEN:
        quantity = min(most, max(least, 0.0) + uniform(s.rng) * (most - max(least, 0.0)))
    needed = min(share.needed - supplied, fits)
    if max(quantity, needed) > DUST:
        quantity = max(quantity, needed, min(tank.min_quantity, fits))
    room = parcel.amount
    if is_focus or quantity > room + DUST or s.rows[parcel.source].strained:
        room += room_for(s, share.row, product, max(quantity - room, 0.0))
    if yielding == RUN_SHORT or (yielding == HOLD and needed > max(room, parcel.amount)):
        needed = min(needed, room if yielding == RUN_SHORT else max(room, parcel.amount))
    quantity = max(min(quantity, room), needed, parcel.least)
    if quantity < tank.min_quantity - DUST:
        possible = tank.min_quantity <= (fits if yielding != RUN_SHORT else min(fits, room))
        quantity = tank.min_quantity * (parcel.least > 0 or (needed > DUST and possible))
    if quantity > max(room, 0.0) + DUST and yielding != RUN_SHORT:
        source = parcel.source
        touch(s, source if s.rows[source].kind == CALL else share.row).strained = True
    return quantity if quantity > DUST else 0.0


@routine
def _promised(s: State, share: Record, product: int) -> float:
    """What the port's next call is committed to bring."""
    after = s.rows[share.row].after
    return s.parcels[after, product].least if after else 0.0
