"""Which compartments hold which product."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.journal import alter, as_excess, touch
from mirp_linopy.search.general.layout import DUST, TOLERANCE, UNKNOWN, Record, State

MOST_STEPS = 300  # Of one search for covers.


@routine
def stow_cargo(s: State) -> None:
    """From each marked call on, until the compartments hold what they did."""
    index = 0
    while index < s.trial.touched:
        row = s.touched[index]
        index += 1
        if s.rows[row].stale_stowage:
            while s.rows[s.rows[row].prev].stale_stowage:
                row = s.rows[row].prev
            while row and s.rows[row].stale_stowage:
                _stow(s, row)
                row = s.rows[row].next


@routine
def _stow(s: State, row: int) -> None:
    call = alter(s, row)
    count, homeless = s.vessels[call.vessel].compartments, 0.0
    call.stale_stowage = False
    for hold in range(count):  # Row 0 has no holds of its own, so the new ones are made there.
        s.holds[0, hold] = s.holds[call.prev, hold]
    for product in range(s.products):
        quantity = s.parcels[row, product].quantity
        if not count or quantity <= 0:
            _set_up(s, row, product, int(quantity > 0))
        elif s.tanks[call.port, product].direction < 0:
            _set_up(s, row, product, _discharge(s, call, product, quantity))
    if count and s.ports[call.port].loads:
        homeless = _load(s, row)
    changed = False
    for hold in range(count):
        old = s.holds[row, hold]
        changed |= abs(s.holds[0, hold].content - old.content) > 1e-13
        changed |= s.holds[0, hold].content > 0 and s.holds[0, hold].product != old.product
        s.holds[row, hold] = s.holds[0, hold]
    call.stowage_excess = as_excess(homeless) if homeless > TOLERANCE else 0.0
    call.strained |= homeless > TOLERANCE
    if changed and call.next:
        touch(s, call.next).stale_stowage = True


@routine
def _set_up(s: State, row: int, product: int, setups: int) -> None:
    call, parcel = s.rows[row], s.parcels[row, product]
    if setups != parcel.setups and s.tanks[call.port, product].setup_time > 0:
        call.stale_work = call.stale_times = True
    parcel.setups = setups


@routine
def _discharge(s: State, call: Record, product: int, quantity: float) -> int:
    """Empty the fullest compartments that it can, then draw on the least full. Counts them."""
    setups = 0
    while quantity > DUST:
        within = beyond = -1
        for hold in range(s.vessels[call.vessel].compartments):
            content = s.holds[0, hold].content
            if content > 0 and s.holds[0, hold].product == product:
                if content <= quantity + DUST:
                    within = hold if within < 0 or content > s.holds[0, within].content else within
                elif beyond < 0 or content < s.holds[0, beyond].content:
                    beyond = hold
        chosen = beyond if within < 0 or (call.frugal and beyond >= 0) else within
        if chosen < 0:
            break
        taken = s.holds[0, chosen].content if chosen == within else quantity
        s.holds[0, chosen].content -= taken
        quantity, setups = quantity - taken, setups + 1
    return setups


@routine
def _owner(s: State, vessel: int, hold: int) -> int:
    if s.holds[0, hold].content > 0:
        return s.holds[0, hold].product
    return s.compartments[vessel, hold].dedicated_to


@routine
def _load(s: State, row: int) -> float:
    """Returns what finds no compartment."""
    call = s.rows[row]
    count, free, capacity = s.vessels[call.vessel].compartments, 0, 0.0
    for product in range(s.products):
        loading = s.tanks[call.port, product].direction > 0
        s.wants[product].amount = s.parcels[row, product].quantity * loading
    for hold in range(count):
        compartment, owner = s.compartments[call.vessel, hold], _owner(s, call.vessel, hold)
        if owner >= 0:
            s.wants[owner].amount -= compartment.capacity - s.holds[0, hold].content
        else:
            free, capacity = free + compartment.unit, capacity + compartment.size
    largest = 0
    for product in range(s.products):
        largest = product if s.wants[product].amount > s.wants[largest].amount else largest
    _pack(s, s.vessels[call.vessel], free, capacity, largest)
    homeless = 0.0
    for turn in range(s.products):  # The largest comes last, and takes what is left.
        product = (largest + 1 + turn) % s.products
        if s.tanks[call.port, product].direction > 0 and s.parcels[row, product].quantity > 0:
            homeless += _fill(s, row, product)
    return homeless


@routine
def _fill(s: State, row: int, product: int) -> float:
    """First its own compartments, then those of its cover, then any. Returns what is left."""
    vessel, left, setups = s.rows[row].vessel, s.parcels[row, product].quantity, 0
    cover = s.wants[product].cover
    for turn in range(3):
        for hold in range(s.vessels[vessel].compartments):
            compartment, owner = s.compartments[vessel, hold], _owner(s, vessel, hold)
            room = compartment.capacity - s.holds[0, hold].content
            if owner != (product if turn == 0 else -1) or room <= DUST:
                continue
            if turn == 1:
                if not cover & compartment.field:
                    continue
                cover -= compartment.unit
            taken = left if left <= room + DUST else room
            s.holds[0, hold].content += taken
            s.holds[0, hold].product = product
            left, setups = left - taken, setups + 1
            if left <= 0:
                _set_up(s, row, product, setups)
                return 0.0
    _set_up(s, row, product, setups)
    return left


@routine
def _first_cover(s: State, vessel: Record, amount: float) -> int:
    low, high = vessel.covers_from, vessel.covers_to
    while low < high:
        middle = (low + high) >> 1
        if s.covers[middle].capacity < amount - DUST:
            low = middle + 1
        else:
            high = middle
    return low


@routine
def _pack(s: State, vessel: Record, free: int, capacity: float, last: int) -> float:
    """Cover the `wants` with the free compartments, by branch and bound.

    Returns the most capacity that the others leave to the `last` product, or enough for it.
    """
    depths, rest = 0, 0.0
    for product in range(s.products):
        s.wants[product].cover = 0
        if product != last and s.wants[product].amount > DUST:
            s.choices[depths].product, s.choices[depths].rest = product, rest
            rest += s.wants[product].amount
            depths += 1
    best, spare, depth, entering = -1e-6, free, depths - 1, True
    if not depths:
        best = capacity
    s.choices[max(depth, 0)].free, s.choices[max(depth, 0)].left = free, capacity
    for _ in range(MOST_STEPS):
        if not 0 <= depth < depths:
            break
        choice = s.choices[depth]
        amount = s.wants[choice.product].amount
        choice.cover = _first_cover(s, vessel, amount) if entering else choice.cover + 1
        cover, entering = s.covers[choice.cover], False
        left = choice.left - cover.capacity  # Each vessel's covers end with one that never fits.
        if left - choice.rest <= best + DUST:
            depth += 1
        elif ((choice.free | vessel.guards) - cover.counts) & vessel.guards != vessel.guards:
            continue
        elif depth:
            depth, entering = depth - 1, True
            s.choices[depth].free, s.choices[depth].left = choice.free - cover.counts, left
        else:
            best, spare = left, choice.free - cover.counts
            for each in range(depths):
                s.wants[s.choices[each].product].cover = s.covers[s.choices[each].cover].counts
            if best >= s.wants[last].amount - DUST:
                break
    if best >= s.wants[last].amount - DUST > 0:
        index = _first_cover(s, vessel, s.wants[last].amount)
        while ((spare | vessel.guards) - s.covers[index].counts) & vessel.guards != vessel.guards:
            index += 1
        s.wants[last].cover = s.covers[index].counts
    return best


@routine
def compartment_room(s: State, row: int, product: int) -> float:
    """How much more of the product could leave the call; negative if too much does.

    It supposes that cargo kept aboard lies in the compartments that suit.
    """
    parcel = s.parcels[row, product]
    if parcel.space == UNKNOWN:
        parcel.space = _space_left(s, row, product)
    return parcel.space - parcel.cargo


@routine
def _space_left(s: State, row: int, product: int) -> float:
    vessel, free, capacity = s.rows[row].vessel, 0, 0.0
    for other in range(s.products):
        s.wants[other].amount = s.parcels[row, other].cargo * (other != product)
    for hold in range(s.vessels[vessel].compartments):
        compartment = s.compartments[vessel, hold]
        if compartment.dedicated_to >= 0:
            s.wants[compartment.dedicated_to].amount -= compartment.capacity
        else:
            free, capacity = free + compartment.unit, capacity + compartment.size
    dedicated, s.wants[product].amount = -s.wants[product].amount, NEVER
    return dedicated + max(_pack(s, s.vessels[vessel], free, capacity, product), 0.0)


@routine
def forget_space(s: State, row: int, product: int) -> None:
    """The product's cargo has changed, and with it the room for the others."""
    for other in range(s.products):
        if other != product:
            s.parcels[row, other].space = UNKNOWN
