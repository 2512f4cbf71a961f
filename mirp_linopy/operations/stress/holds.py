"""What a vessel can load or discharge, and through which of its compartments."""

from mirp_linopy.kernels.references import routine
from mirp_linopy.operations.stress.layout import NOBODY, Record, State


@routine
def most_to_move(s: State, vessel: int, call: Record, transfer: Record) -> float:
    """The planned quantity, or what the vessel as a whole and one call allow."""
    aboard = s.voyages[vessel].aboard
    most = transfer.most
    if transfer.loads:
        most = min(most, call.load_up_to - aboard)
    elif s.vessels[vessel].heel:
        most = min(most, aboard - s.vessels[vessel].heel)
    return _within(s, transfer.quantity, most)


@routine
def share_out(
    s: State, run: int, vessel: int, call: int, row: int, quantity: float
) -> tuple[float, int]:
    """Note in `moved` where `quantity` goes. Returns how much of it can, and through how many.

    The planned compartments come first. If cargo that was left aboard is in the way, others serve:
    those that have the product already, and then empty ones.
    """
    transfer, holds, left = s.transfers[row], s.moved.shape[2], quantity
    for hold in range(holds):
        s.moved[run, row, hold] = 0.0
    for each in range(transfer.first, transfer.end):
        parcel = s.parcels[each]
        part = _within(s, min(parcel.quantity, left), _room(s, vessel, parcel.hold, transfer))
        s.moved[run, row, parcel.hold] = part
        left -= part
    for choice in range(2 * holds if left > s.tolerance else 0):
        hold = choice % holds
        begun = s.cargo[vessel, hold, transfer.product] + s.moved[run, row, hold] > s.tolerance
        booked = s.booked[call, hold]
        spare = not transfer.loads or booked in (NOBODY, transfer.product)
        part = min(left, _room(s, vessel, hold, transfer) - s.moved[run, row, hold])
        if spare and (begun or choice >= holds) and part > s.tolerance:
            s.moved[run, row, hold] += part
            left -= part
    used = 0
    for hold in range(holds):
        used += s.moved[run, row, hold] > 0
    return quantity - left, used


@routine
def stow(s: State, run: int, vessel: int, row: int) -> None:
    transfer = s.transfers[row]
    for hold in range(s.moved.shape[2]):
        change = s.moved[run, row, hold] * (1 if transfer.loads else -1)
        s.cargo[vessel, hold, transfer.product] += change
        s.voyages[vessel].aboard += change


@routine
def _room(s: State, vessel: int, hold: int, transfer: Record) -> float:
    held = s.cargo[vessel, hold, transfer.product]
    if not transfer.loads:
        return held
    for product in range(0 if s.vessels[vessel].mixes else s.cargo.shape[2]):
        if product != transfer.product and s.cargo[vessel, hold, product] > s.tolerance:
            return 0.0
    return s.capacities[vessel, hold, transfer.product] - held


@routine
def _within(s: State, quantity: float, most: float) -> float:
    return quantity if quantity <= max(most, 0.0) + s.tolerance else max(most, 0.0)
