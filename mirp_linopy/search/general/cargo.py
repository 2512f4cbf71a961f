"""What each call loads, and so what is aboard.

A product is loaded at the last call before its discharges that can load it and does not SKIP it.
That call takes what those discharges need, less what is left aboard, plus its own `amount`.
"""

from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.journal import alter, as_excess, touch
from mirp_linopy.search.general.layout import CALL, DUST, LADEN_ABOVE, TOLERANCE, State
from mirp_linopy.search.general.stowage import forget_space
from mirp_linopy.search.general.timing import sailing_time


@routine
def loads(s: State, row: int, product: int) -> bool:
    parcel = s.parcels[row, product]
    wanted = parcel.amount >= 0 or parcel.least > 0
    return s.tanks[s.rows[row].port, product].direction > 0 and wanted


@routine
def carry_cargo(s: State) -> None:
    """Needs go back along each marked route, and then cargo forward, as far as they change."""
    index = 0
    while index < s.trial.touched:
        row = s.touched[index]
        index += 1
        if s.rows[row].stale_need:
            while s.rows[row].next and s.rows[s.rows[row].next].stale_need:
                row = s.rows[row].next
            while s.rows[row].stale_need:
                _pass_need_back(s, row)
                row = s.rows[row].prev
    index = 0
    while index < s.trial.touched:
        row = s.touched[index]
        index += 1
        if s.rows[row].stale_cargo and s.rows[row].kind == CALL:
            while s.rows[s.rows[row].prev].stale_cargo and s.rows[s.rows[row].prev].kind == CALL:
                row = s.rows[row].prev
            while row and s.rows[row].stale_cargo:
                _pass_cargo_on(s, row)
                row = s.rows[row].next


@routine
def _pass_need_back(s: State, row: int) -> None:
    call = alter(s, row)
    call.stale_need, call.stale_cargo = False, True
    boil_off, changed = s.vessels[call.vessel].boil_off, call.edited
    for product in range(s.products):
        parcel, need = s.parcels[row, product], 0.0
        if not loads(s, row, product):
            need = s.parcels[call.next, product].need + max(parcel.amount, 0.0)
        if need > 0 and boil_off > 0:
            need += boil_off * sailing_time(s, call, True)
        changed |= abs(need - parcel.need) > 1e-13
        parcel.need = need
    if changed and s.rows[call.prev].kind == CALL:
        touch(s, call.prev).stale_need = True


@routine
def _pass_cargo_on(s: State, row: int) -> None:
    call = alter(s, row)
    prev, vessel = s.rows[call.prev], s.vessels[call.vessel]
    laden = prev.aboard > vessel.heel + LADEN_ABOVE
    if laden != call.laden:
        call.laden, call.stale_times = laden, True
    boiled = vessel.boil_off * sailing_time(s, call, True) if laden and vessel.boil_off else 0.0
    excess = _choose_quantities(s, row, boiled)
    aboard, changed = 0.0, False
    for product in range(s.products):
        tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
        quantity = s.wants[product].amount
        cargo = s.parcels[call.prev, product].cargo - boiled
        cargo = max(cargo, 0.0) + tank.direction * quantity
        excess += max(-cargo, 0.0) + max(parcel.least - quantity, quantity - parcel.most, 0.0)
        if 0 < quantity < tank.min_quantity:
            excess += tank.min_quantity - quantity
        cargo = cargo if cargo > DUST else 0.0
        if abs(quantity - parcel.quantity) > 1e-13:
            call.stale_work = call.stale_times = call.stale_stowage = True
        if abs(cargo - parcel.cargo) > 1e-13:
            changed = True
            forget_space(s, row, product)
        source = s.parcels[call.prev, product].source
        source = call.prev if prev.kind != CALL or loads(s, call.prev, product) else source
        changed |= source != parcel.source or (call.edited and tank.direction > 0)
        parcel.source = source
        parcel.quantity, parcel.cargo = quantity, cargo
        aboard += cargo
    overload = max(prev.aboard - boiled, aboard) - call.max_load
    excess += max(overload, 0.0) + max(boiled - prev.aboard, 0.0)
    call.aboard, call.stale_cargo = aboard, False
    call.stale_times |= len(s.charters) > 0
    call.cargo_excess = as_excess(excess) if excess > TOLERANCE else 0.0
    call.strained |= excess > TOLERANCE
    if changed and call.next:
        touch(s, call.next).stale_cargo = True


@routine
def _choose_quantities(s: State, row: int, boiled: float) -> float:
    """Put them in `wants`. Returns by how much the discharges go below the heel."""
    call, heel = s.rows[row], s.vessels[s.rows[row].vessel].heel
    discharged = left_over = 0.0
    largest = -1  # Of the products that it loads for later discharges.
    for product in range(s.products):
        tank, parcel = s.tanks[call.port, product], s.parcels[row, product]
        cargo = max(s.parcels[call.prev, product].cargo - boiled, 0.0)
        need, quantity = s.parcels[call.next, product].need, 0.0
        if tank.direction < 0:
            quantity = parcel.amount
            discharged += quantity
        elif loads(s, row, product):
            quantity = max(need + max(parcel.amount, 0.0) - cargo, parcel.least)
            quantity = min(max(quantity, tank.min_quantity), parcel.most) * (quantity > DUST)
            if need > 0 and (largest < 0 or quantity > s.wants[largest].amount):
                largest = product
        s.wants[product].amount = quantity
        left_over += cargo + tank.direction * quantity - need
    if largest >= 0 and left_over < heel - DUST:
        want = s.wants[largest]
        want.amount = max(want.amount + heel - left_over, s.tanks[call.port, largest].min_quantity)
    if heel and discharged:
        return max(heel + discharged + boiled - s.rows[call.prev].aboard, 0.0)
    return 0.0
