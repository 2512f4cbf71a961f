"""The times that the board fills in for the planner, read from the checker's own timeline.

They are suggestions: the checker alone says whether they hold.
"""

from math import floor, inf

import numpy as np

from mirp_linopy.board.calls import Call
from mirp_linopy.board.case import Case
from mirp_linopy.board.history import Version
from mirp_linopy.core.changes import SAME_TIME

WORK = ("preparing", "loading", "discharging")


def with_soonest_departure(case: Case, call: Call) -> Call:
    """`call`, leaving once its work is done and the port is open."""
    if case.problem.discrete:
        return call.but(start=round(call.start), departure=round(call.start) + 1)
    done = call.start + _work(Version(case, (call,)), call)
    return call.but(departure=next_opening(case, call.port, done))


def moved(version: Version, call: Call, start: float) -> Call:
    """A call of `version` at another time."""
    case = version.case
    if case.problem.discrete:
        return with_soonest_departure(case, call.but(start=start))
    if is_lingering(version, call):
        return call.but(start=start, departure=start + call.departure - call.start)
    done = start + _work(version, call)
    return call.but(start=start, departure=next_opening(case, call.port, done))


def is_lingering(version: Version, call: Call) -> bool:
    """Whether the call stays longer than it must, as in a dry dock."""
    done = call.start + _work(version, call)
    return call.departure > next_opening(version.case, call.port, done) + SAME_TIME


def pushed_back(version: Version, first: Call, delay: float) -> list[Call]:
    """The calls that move when the vessel comes `delay` later to `first`, at their new times."""
    own, pushed = version.calls_of(first.vessel), []
    for before, call in list(zip([None, *own], own, strict=False))[own.index(first) :]:
        delay -= _wait(version, call, before.departure if before else 0)
        if delay <= SAME_TIME:
            break
        start = next_opening(version.case, call.port, call.start + delay)
        pushed.append(moved(version, call, start))
        delay = pushed[-1].departure - call.departure
    return pushed


def opening_hours(case: Case, port: str) -> np.ndarray:
    """A row for each period: the moments at which the port opens and closes."""
    at = case.position("port", port)
    hours = [case.values(name, "port", "time")[at] for name in ("window_opens", "window_closes")]
    return np.column_stack(hours) + np.arange(case.horizon)[:, None]


def next_opening(case: Case, port: str, moment: float) -> float:
    hours = opening_hours(case, port)
    to_come = hours[hours[:, 1] >= moment - SAME_TIME / 2, 0]
    return max(moment, float(to_come[0])) if len(to_come) else moment


def _work(version: Version, call: Call) -> float:
    """The periods from the call's start until its work is done."""
    later = (other.start for other in version.calls_of(call.vessel) if other.start > call.start)
    starts, ends = _stretches(version, call, WORK)
    own = (starts >= call.start) & (starts < min(later, default=inf))
    return float(ends[own].max(initial=call.start)) - call.start


def _wait(version: Version, call: Call, since: float) -> float:
    """The periods for which the vessel waits for the call to start."""
    starts, ends = _stretches(version, call, ("waiting",))
    began = starts[abs(ends - call.start) < SAME_TIME].min(initial=call.start)
    wait = max(call.start - max(float(began), since), 0)
    return floor(wait) if version.case.problem.discrete else wait


def _stretches(version: Version, call: Call, activities: tuple[str, ...]) -> np.ndarray:
    """The starts and the ends of what the call's vessel does at its port."""
    rows = version.verdict.timeline
    here = (rows.vessel.to_numpy() == call.vessel) & (rows.port.to_numpy() == call.port)
    chosen = here & np.isin(rows.activity.to_numpy(), activities)
    return np.array([rows.start.to_numpy()[chosen], rows.end.to_numpy()[chosen]])
