"""How much more a vessel could bring to a call, while quantities are being chosen.

These are estimates, kept roughly up to date. `cargo` and `stowage` then find what is true.
"""

from mirp_linopy.kernels.random import below, one_in
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.cargo import loads
from mirp_linopy.search.general.charters import charter_room
from mirp_linopy.search.general.journal import alter
from mirp_linopy.search.general.layout import CALL, DUST, State
from mirp_linopy.search.general.stowage import compartment_room, forget_space
from mirp_linopy.search.general.tanks import ceiling_at, spell_at, used_by


@routine
def _surplus(s: State, source: int, product: int) -> float:
    """What leaves the supplier that no discharge needs, nor the heel."""
    call = s.rows[source]
    surplus = s.parcels[source, product].cargo - s.parcels[call.next, product].need
    heel = s.vessels[call.vessel].heel
    if heel > 0:
        for other in range(s.products):
            if other != product:
                heel -= max(s.parcels[source, other].cargo - s.parcels[call.next, other].need, 0.0)
    return surplus - max(heel, 0.0)


@routine
def room_for(s: State, row: int, product: int, more: float) -> float:
    """How much more the call could discharge, up to `more`; negative if it cannot do as much."""
    source = s.parcels[row, product].source
    surplus = _surplus(s, source, product)
    if s.rows[source].kind != CALL:
        return min(more, surplus)
    return min(more, surplus + room_to_carry(s, source, row, product, max(more - surplus, 0.0)))


@routine
def room_to_carry(s: State, source: int, row: int, product: int, more: float) -> float:
    """How much more could be loaded at `source` and brought to `row` (0: taken to sea)."""
    call, parcel = s.rows[source], s.parcels[source, product]
    loaded = parcel.cargo - s.parcels[call.prev, product].cargo
    more = min(more, parcel.most - loaded)
    if s.trial.rationed:
        more = min(more, stock_ashore(s, source, product) - loaded)
    while True:
        call = s.rows[source]
        limit = min(call.max_load, s.rows[call.next].max_load) if call.next else call.max_load
        more = min(more, limit - call.aboard)
        if len(s.charters):
            more = min(more, charter_room(s, source, product))
        if s.vessels[call.vessel].compartments and s.ports[call.port].loads:
            more = min(more, compartment_room(s, source, product))
        source = call.next
        if source == row or not row:
            return more


@routine
def stock_ashore(s: State, row: int, product: int) -> float:
    call = s.rows[row]
    tank, earlier = s.tanks[call.port, product], s.parcels[call.before, product]
    moment = call.start + s.parcels[row, product].begins
    spell = spell_at(s, tank, moment)
    level = max(earlier.estimate + earlier.quantity - used_by(spell, moment), spell.low)
    pumping = spell.rate * s.pump_times[call.vessel, call.port, product]
    return (ceiling_at(s, tank, moment) - level) * (1 + pumping)


@routine
def set_discharge(s: State, row: int, product: int, quantity: float) -> None:
    call, parcel = alter(s, row), s.parcels[row, product]
    change, parcel.amount = quantity - parcel.amount, quantity
    call.stale_need = True
    source = s.parcels[row, product].source
    loading, first = s.parcels[source, product], s.rows[source].next
    surplus = _surplus(s, source, product)
    alter(s, first).stale_need = True
    s.parcels[first, product].need += change
    if s.rows[source].kind != CALL:
        return
    alter(s, source).stale_need = True
    if change > 0:
        loading.amount -= min(max(loading.amount, 0.0), change)
        change = max(change - surplus, 0.0)
    else:
        loaded = loading.cargo - s.parcels[s.rows[source].prev, product].cargo
        change = max(change, min(loading.least - loaded, 0.0))
    shift_cargo(s, source, row, product, change)


@routine
def shift_cargo(s: State, source: int, row: int, product: int, change: float) -> None:
    """Carry so much more from `source` to `row`."""
    while source != row:
        call = alter(s, source)
        call.aboard += change
        call.stale_need = True
        s.parcels[source, product].cargo += change
        forget_space(s, source, product)
        source = call.next
    if row:
        alter(s, row).stale_cargo = True


@routine
def top_up(s: State) -> None:
    """Have the loadings that the move changes take more than is needed, to relieve their tanks."""
    s.trial.rationed = True
    for index in range(s.trial.touched):
        row = s.touched[index]
        call = s.rows[row]
        if call.kind != CALL or not (call.edited or call.stale_need):
            continue
        first = below(s.rng, s.products)
        for turn in range(s.products):
            product = (first + turn) % s.products
            if loads(s, row, product) and not s.tanks[call.port, product].soft:
                most = s.vessels[call.vessel].capacity
                if one_in(s.rng, 2):  # Leave room for the other products.
                    most = most / (s.products - turn) - s.parcels[row, product].cargo
                more = room_to_carry(s, row, 0, product, most)
                if more > DUST:
                    extra = _surplus(s, row, product) + more
                    shift_cargo(s, row, call.next, product, more)
                    s.parcels[row, product].amount = max(extra, 0.0)
