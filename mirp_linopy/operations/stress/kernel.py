"""One run after another: the calls of all vessels, in the order in which they can start."""

from mirp_linopy.kernels.references import by_reference, routine
from mirp_linopy.operations.stress import berths, holds, tanks
from mirp_linopy.operations.stress.layout import NOBODY, State
from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE as NEAR


def replay(state: State) -> None:
    s = by_reference(state)
    for run in range(len(s.costs)):
        _begin(s, run)
        vessel = _next_due(s)
        while vessel != NOBODY:
            _ask_to_enter(s, run, vessel)
            vessel = _next_due(s)
        for tank in range(len(s.tanks)):
            tanks.close(s, run, tank)


@routine
def _begin(s: State, run: int) -> None:
    s.costs[run] = s.fixed_cost
    for port in range(len(s.ports)):
        s.ports[port] = s.opening_ports[port]
    for tank in range(len(s.tanks)):
        s.levels[run, tank] = s.opening_levels[tank]
    for vessel in range(len(s.vessels)):
        voyage = s.voyages[vessel]
        voyage.call, voyage.left = s.vessels[vessel].first, s.vessels[vessel].start_time
        voyage.aboard, voyage.delay_cause, voyage.cargo_cause = 0.0, NOBODY, NOBODY
        for hold in range(s.cargo.shape[1]):
            for product in range(s.cargo.shape[2]):
                s.cargo[vessel, hold, product] = s.opening_cargo[vessel, hold, product]
                voyage.aboard += s.opening_cargo[vessel, hold, product]
        if voyage.call < s.vessels[vessel].end:
            _sail(s, run, vessel)


@routine
def _next_due(s: State) -> int:
    """Of vessels that wait for the same moment, the one that was planned first."""
    best, soonest = NOBODY, (0.0, 0.0)
    for vessel in range(len(s.vessels)):
        voyage = s.voyages[vessel]
        if voyage.call < s.vessels[vessel].end:
            turn = voyage.due, s.calls[voyage.call].start
            if best == NOBODY or turn < soonest:
                best, soonest = vessel, turn
    return best


@routine
def _sail(s: State, run: int, vessel: int) -> None:
    ship, voyage = s.vessels[vessel], s.voyages[vessel]
    call, visit = s.calls[voyage.call], s.visits[run, voyage.call]
    laden = voyage.aboard > ship.heel + s.tolerance
    usual = call.laden_time if laden else call.ballast_time
    periods = usual * visit.leg_factor
    cost = call.laden_cost if laden else call.ballast_cost
    s.costs[run] += cost * (visit.leg_factor if ship.burns_fuel else 1.0)
    if laden:
        # No vessel hurries so much that it arrives too deep.
        needed = min(ship.boil_off * usual, voyage.aboard - call.max_load)
        lost = min(max(ship.boil_off * periods, needed), voyage.aboard)
        s.cargo[vessel, 0, 0] -= lost
        voyage.aboard -= lost
    visit.arrival = voyage.left + periods
    voyage.due = call.start if visit.arrival <= call.start + NEAR else visit.arrival
    inherited = 0.0
    if voyage.call == ship.first:
        voyage.hired_since = -periods  # Until its start is known.
    else:
        inherited = voyage.left - s.calls[voyage.call - 1].departure
    if voyage.due == call.start or inherited <= max(periods - usual, NEAR):
        voyage.delay_cause = voyage.call


@routine
def _ask_to_enter(s: State, run: int, vessel: int) -> None:
    ship, voyage = s.vessels[vessel], s.voyages[vessel]
    call, visit, start = s.calls[voyage.call], s.visits[run, voyage.call], voyage.due
    visit.made = not call.barred and voyage.aboard <= call.max_load + s.tolerance
    if visit.made:
        departure = berths.departure_of(s, call, start, start + visit.delay + call.work)
        voyage.due, in_the_way = berths.admission(s, call.port, start, departure)
        if voyage.due > start:
            if in_the_way != NOBODY and voyage.due - start > start - call.start:
                voyage.delay_cause = in_the_way
            return
        if visit.delay > start - call.start:
            voyage.delay_cause = voyage.call
    visit.start, visit.delay_cause, visit.heaviest = start, voyage.delay_cause, voyage.aboard
    ready = start + call.entry + visit.delay
    for row in range(call.first, call.end):
        ready = _transfer(s, run, vessel, row, ready)
    ready += call.exit
    visit.heaviest = max(visit.heaviest, voyage.aboard)
    visit.cargo_cause = voyage.call if voyage.cargo_cause == NOBODY else voyage.cargo_cause
    voyage.left = start
    if visit.made:
        voyage.left = berths.departure_of(s, call, start, ready)
        berths.moor(s, call.port, start, voyage.left, voyage.delay_cause)
        s.costs[run] += call.fee + call.berth_cost * (ready - start)
    visit.departure = voyage.left
    if voyage.call == ship.first:
        voyage.hired_since = ship.hire_paid_until if ship.on_hire else voyage.hired_since + start
    voyage.call += 1
    if voyage.call < ship.end:
        _sail(s, run, vessel)
    else:
        s.costs[run] += ship.hire_rate * (voyage.left - voyage.hired_since)


@routine
def _transfer(s: State, run: int, vessel: int, row: int, now: float) -> float:
    """Move the planned quantity or what fits, and return when that is done."""
    voyage, transfer = s.voyages[vessel], s.transfers[row]
    visit = s.visits[run, voyage.call]
    # The next call may start a hair before this one.
    tanks.follow(s, run, transfer.tank, min(visit.start - 10 * NEAR, s.horizon - NEAR))
    most = holds.most_to_move(s, vessel, s.calls[voyage.call], transfer) if visit.made else 0.0
    offered, hoses = holds.share_out(s, run, vessel, voyage.call, row, most)
    quantity, connected, begins = offered, -1, now
    while hoses != connected:  # Less cargo may need fewer hoses, and so begin sooner.
        connected, begins = hoses, now + hoses * transfer.setup_time
        fits = tanks.what_fits(s, run, transfer, begins, quantity)
        if fits < transfer.least - s.tolerance and transfer.quantity > s.tolerance:
            fits = 0.0
        if fits < quantity:
            quantity, hoses = holds.share_out(s, run, vessel, voyage.call, row, fits)
    # What the vessel cannot do follows from an earlier call, if one has failed.
    inherited = voyage.cargo_cause != NOBODY and (quantity == offered or offered < transfer.least)
    if quantity < transfer.quantity - s.tolerance and not inherited:
        voyage.cargo_cause = voyage.call
    holds.stow(s, run, vessel, row)
    pumping = tanks.pump(s, s.levels[run, transfer.tank], transfer, begins, quantity)
    pumping.delay_cause, pumping.cargo_cause = voyage.delay_cause, voyage.cargo_cause
    if not quantity:
        return now
    s.costs[run] += transfer.setup_cost - transfer.price * quantity
    return begins + quantity * transfer.pace
