"""Terms of part-cargo charters, which go beyond the rules of `general`.

They hold for each product: limits that change by period, a most number of operations, and overage.
Problems that have them fill the table `charters`; otherwise it is empty.
"""

from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.layout import CALL, Record, State


@routine
def _terms(s: State, call: Record, product: int) -> Record:
    period = min(int(min(call.start, s.horizon)), s.charters.shape[3] - 1)
    return s.charters[call.vessel, call.port, product, period]


@routine
def charter_charges(s: State, row: int, overage: float) -> tuple[float, float]:
    """The call's cost, given its leg's rate of overage, and by how much it breaks the limits."""
    call, cost, beyond = s.rows[row], 0.0, 0.0
    for product in range(s.products):
        terms, parcel = _terms(s, call, product), s.parcels[row, product]
        entering = s.parcels[call.prev, product].cargo
        cost += overage * max(entering - terms.part_cargo, 0.0) - terms.price * parcel.quantity
        if parcel.quantity > 0:
            beyond += max(terms.least - parcel.quantity, parcel.quantity - terms.most, 0.0)
            beyond += max(entering - terms.most_in, parcel.cargo - terms.most_out, 0.0)
    return cost, beyond + call.aboard * (not call.next)  # It must end empty.


@routine
def charter_room(s: State, row: int, product: int) -> float:
    """How much more of the product could be on the leg out of the call."""
    call, parcel = s.rows[row], s.parcels[row, product]
    terms = _terms(s, call, product)
    most = terms.part_cargo if s.trial.sparing else s.vessels[call.vessel].capacity
    if s.tanks[call.port, product].direction:
        most = min(most, terms.most_out)
    if call.next and s.tanks[s.rows[call.next].port, product].direction:
        most = min(most, _terms(s, s.rows[call.next], product).most_in)
    return most - parcel.cargo


@routine
def operations_beyond(s: State, row: int) -> int:
    """Of how many products the vessel has already made its last allowed operation at the port."""
    call, beyond = s.rows[row], 0
    for product in range(s.products):
        left, earlier = _terms(s, call, product).operations, row
        while s.rows[earlier].kind == CALL:
            own = s.rows[earlier].vessel == call.vessel
            left -= own and s.parcels[earlier, product].quantity > 0
            earlier = s.rows[earlier].before
        beyond += left < 0 and s.parcels[row, product].quantity > 0
    return beyond
