"""When a port lets a vessel in and out: its window, its closures and its berths."""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.references import routine
from mirp_linopy.operations.stress.layout import NOBODY, Record, State
from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE as NEAR


@routine
def in_window(s: State, port: int, moment: float) -> float:
    """`moment`, or the next opening."""
    period = int(max(moment - NEAR, 0.0))
    while moment > period + _day(s, port, period).closes + NEAR:
        period += 1
    opens = period + _day(s, port, period).opens
    return moment if moment >= opens - NEAR else opens


@routine
def departure_of(s: State, call: Record, start: float, ready: float) -> float:
    soonest = max(ready, start + call.stay)
    return in_window(s, call.port, call.departure if soonest <= call.departure + NEAR else soonest)


@routine
def admission(s: State, port: int, start: float, departure: float) -> tuple[float, int]:
    """`start` if the stay is possible. If not, when to ask again, and the call that is in the way.

    Every berth that has been given was given at `start` or before.
    """
    opens = in_window(s, port, start)
    if opens > start:
        return opens, NOBODY
    first, last = int(start + NEAR), int(max(departure - NEAR, 0.0))
    for period in range(first, min(last + 1, int(s.horizon))):
        if not _day(s, port, period).berths:
            return period + 1.0, NOBODY
    free, limit = departure + s.ports[port].berth_gap, _day(s, port, first).berths
    # A call that takes no time, between two periods, may count for either.
    either = max(limit, _day(s, port, int(max(start - NEAR, 0.0))).berths)
    if not either:
        return first + 1.0, NOBODY
    moment, limit = start, limit if free > start + 2 * NEAR else either
    for period in range(first + 1, max(first, int(s.horizon)) + 2):
        held, soonest, cause = 0, NEVER, NOBODY
        for row in range(s.ports[port].first, s.ports[port].end):
            mooring = s.moorings[row]
            if mooring.free > moment + NEAR and mooring.start < free - NEAR:
                held += 1
                if mooring.free < soonest:
                    soonest, cause = mooring.free, mooring.delay_cause
        if 0 < limit <= held:
            return min(soonest, first + 1.0), cause
        if free <= period + NEAR or not held:
            break
        moment, limit = float(period), _day(s, port, period).berths
    return start, NOBODY


@routine
def moor(s: State, port: int, start: float, departure: float, delay_cause: int) -> None:
    quay = s.ports[port]
    mooring = s.moorings[quay.end]
    quay.end += 1
    mooring.start, mooring.free = start, departure + quay.berth_gap
    mooring.delay_cause = delay_cause
    while quay.first < quay.end and s.moorings[quay.first].free < start - 1:
        quay.first += 1


@routine
def _day(s: State, port: int, period: int) -> Record:
    return s.days[port, min(period, int(s.horizon))]
