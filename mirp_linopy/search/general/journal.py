"""The rows that the move on trial changes: to price it, and then to keep it or take it back."""

from mirp_linopy.kernels.references import routine
from mirp_linopy.search.general.layout import CALL, Record, State

CROWDING = 3.0  # What one more call counts as, in temperatures.


@routine
def touch(s: State, row: int) -> Record:
    """The row, to be changed."""
    call = s.rows[row]
    if not call.touched:
        call.touched = True
        s.touched[s.trial.touched] = row
        s.trial.touched += 1
    return call


@routine
def alter(s: State, row: int) -> Record:
    """The row, to be changed along with its parcels and holds."""
    call = touch(s, row)
    call.altered = True
    return call


@routine
def excess_of(call: Record) -> float:
    return call.cargo_excess + call.stowage_excess + call.time_excess + call.port_excess


@routine
def weight_at(s: State, port: int) -> float:
    return s.totals.weight * s.rows[s.first_port + port].urgency


@routine
def penalty_of(s: State, call: Record) -> float:
    excess = excess_of(call)
    return weight_at(s, call.port) * excess if excess > 0 else 0.0


@routine
def crowding_charge(s: State, row: int) -> float:
    """There are more ways to add a call than to drop one. This keeps cheap calls from piling up."""
    added = int(s.rows[row].kind == CALL) - int(s.kept_rows[row].kind == CALL)
    return CROWDING * s.totals.temperature * added


@routine
def increase(s: State) -> float:
    """What the move adds to cost plus weighted excess."""
    total = 0.0
    for index in range(s.trial.touched):
        new, old = s.rows[s.touched[index]], s.kept_rows[s.touched[index]]
        total += new.stock_cost - old.stock_cost + crowding_charge(s, s.touched[index])
        total += penalty_of(s, new) - penalty_of(s, old)
        if not new.sunk:
            total += new.cost - old.cost
    return total


@routine
def roll_back(s: State) -> None:
    for index in range(s.trial.touched):
        row = s.touched[index]
        if s.rows[row].altered:
            for product in range(s.products):
                s.parcels[row, product] = s.kept_parcels[row, product]
            for hold in range(s.holds.shape[1]):
                s.holds[row, hold] = s.kept_holds[row, hold]
        s.rows[row] = s.kept_rows[row]
    s.trial.touched = 0


@routine
def commit(s: State) -> None:
    for index in range(s.trial.touched):
        row = s.touched[index]
        call = s.rows[row]
        if call.altered:
            for product in range(s.products):
                s.parcels[row, product].estimate = s.parcels[row, product].supplied
                s.kept_parcels[row, product] = s.parcels[row, product]
            for hold in range(s.holds.shape[1]):
                s.kept_holds[row, hold] = s.holds[row, hold]
        call.touched = call.altered = call.edited = call.moved = call.strained = False
        call.stale_need = call.stale_cargo = call.stale_stowage = False
        call.stale_work = call.stale_times = call.stale_stock = False
        call.wish, call.queued, call.policy = call.start, 0, 0
        _count(s, s.kept_rows[row], -1)
        s.kept_rows[row] = call
        enter(s, row)
    s.trial.touched = 0


@routine
def enter(s: State, row: int) -> None:
    """Add the row to the totals, and to the lists that it belongs on."""
    call, mark, totals = s.rows[row], s.marks[row], s.totals
    _count(s, call, 1)
    if not mark.unsaved:
        mark.unsaved = True
        s.unsaved[totals.unsaved] = row
        totals.unsaved += 1
    troubled = excess_of(call) > 0 or call.loss_cost > 0
    if troubled and not mark.place:
        s.troubled[totals.troubled] = row
        totals.troubled += 1
        mark.place = totals.troubled
    elif mark.place and not troubled:
        totals.troubled -= 1
        last = s.troubled[totals.troubled]
        s.troubled[mark.place - 1], s.marks[last].place = last, mark.place
        mark.place = 0


@routine
def _count(s: State, call: Record, sign: int) -> None:
    totals, excess = s.totals, excess_of(call)
    totals.cost += sign * (call.cost + call.stock_cost)
    totals.stock_cost += sign * call.stock_cost
    totals.broken += sign * (excess > 0)
    totals.excess = totals.excess + sign * excess if totals.broken else 0.0


@routine
def save_best(s: State) -> None:
    for index in range(s.totals.unsaved):
        row = s.unsaved[index]
        s.marks[row].unsaved = False
        s.best_rows[row] = s.rows[row]
        for product in range(s.products):
            s.best_parcels[row, product] = s.parcels[row, product]
        for hold in range(s.holds.shape[1]):
            s.best_holds[row, hold] = s.holds[row, hold]
    s.totals.unsaved = 0


@routine
def as_excess(amount: float) -> float:
    """Steep at first, as a small breach may take a whole call to mend."""
    return 0.002 + amount + min(4 * amount, 0.05) if amount > 0 else 0.0
