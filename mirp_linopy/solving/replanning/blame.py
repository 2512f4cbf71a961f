"""Which pinned or frozen call leaves no plan."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from math import floor, inf

import pandas as pd

from mirp_linopy.core.changes import Call
from mirp_linopy.core.waiting import Abandoned, Condition
from mirp_linopy.problems import problem_of
from mirp_linopy.search.contract import Effort
from mirp_linopy.solving.diagnosis.wording import Wording
from mirp_linopy.solving.replanning.promises import Held, Promises
from mirp_linopy.solving.task import Task

MOST_LISTED, TRIES = 3, 2
# A search gives a first plan this share of the seconds that it is told of.
FIRST_PLAN_SHARE = 0.2


def blame_the_data(task: Task) -> bool:
    """Note the held calls that the instance rules out by themselves. Returns whether any are."""
    held = task.promises.held if task.promises else ()
    reasons = [(each, why) for each in held for why in [next(_faults(task, each), "")] if why]
    for each, why in reasons[:MOST_LISTED]:
        task.log.note(f"No plan can keep {_name(task, each)}: {why}. {_mend(each)}")
    if len(reasons) > MOST_LISTED:
        task.log.note(f"Likewise for {len(reasons) - MOST_LISTED} more.")
    if reasons:
        _record(task, reasons[0][0].call)
    return bool(reasons)


def _faults(task: Task, held: Held) -> Iterator[str]:
    full, call = task.full, held.call
    for dim, name in (("vessel", call.vessel), ("port", call.port)):
        if name not in full.indexes[dim]:
            yield f'the instance has no {dim} "{name}"'
    if not full.allowed.sel(vessel=call.vessel, port=call.port):
        yield "the vessel may not enter that port"
    if held.pinned:
        for product in call.cargo:
            known = product in full.indexes["product"]
            if not (known and full.direction.sel(port=call.port, product=product)):
                yield f"the port has no tank for {product}"
        if (free := float(full.start_time.sel(vessel=call.vessel))) > call.start + 1e-4:
            yield f"the vessel is not free before {Wording(full, False).time(free)}"


def blame_by_search(task: Task) -> bool:
    """Find, by bisection, the first held call that no plan keeps along with those before it.

    Returns whether one is to blame: none is if there is no plan even without them.
    """
    promises = task.promises
    if not (promises and promises.held) or task.incumbent.infeasible:
        return False
    kept, failed = _bisect(task, promises)
    if task.incumbent.has_plan:
        return False
    if kept < 0:
        if not failed:
            task.log.note("Nor was a plan found with no call pinned or frozen.")
        return False
    cause = promises.held[kept]
    doubt = "The likely cause is" if failed - kept == 1 else "Time ran out, but the cause may be"
    before = f"keeps the {kept} before it" if kept else "does not keep it"
    task.log.note(
        f"No plan found that keeps every pinned and frozen call. {doubt} {_name(task, cause)}: "
        f"there is a plan that {before}. {_mend(cause)}"
    )
    _record(task, cause.call)
    return True


def _bisect(task: Task, promises: Promises) -> tuple[int, int]:
    """With how many of the first calls held a plan was found, or -1, and with how many none was."""
    everything, budget = len(promises.held), task.budget
    kept, failed, tried = -1, everything, [everything] * TRIES
    while kept < everything and budget.seconds_left:
        # A short search may fail by chance, so the one that would settle the blame is repeated.
        count = 0 if kept < 0 else max((kept + failed) // 2, kept + 1)
        if tried.count(count) == TRIES:
            break
        seconds = budget.seconds_left / ((failed - kept).bit_length() + (count not in tried))
        calls = _some_plan(task, promises.holding(count), seconds, len(tried))
        tried.append(count)
        if calls is not None:
            kept = min(promises.broken(calls), default=everything)
            if kept == everything:
                task.incumbent.offer(calls)
        failed = min((each for each in tried if each > kept), default=everything)
    return kept, failed


def _some_plan(task: Task, promises: Promises, seconds: float, turn: int) -> pd.DataFrame | None:
    """A checked plan that keeps the promises, if the search soon finds one."""
    budget, settings, own = task.budget, task.settings, task.recipe.replanning
    assert own
    ends, seed = budget.seconds + seconds, settings.seed + turn
    with suppress(Abandoned), ThreadPoolExecutor(settings.threads) as pool:
        variant = promises.with_pins(task.full)
        searcher = budget.in_time(lambda: own.searcher(variant, promises.repair(), seed))
        over = Condition(
            lambda: budget.stop.is_set() or budget.seconds > ends or searcher.best_cost < inf
        )
        effort = Effort(pool, settings.threads, over, settings.iterations)
        for _ in searcher.first_plan(effort, (ends - budget.seconds) / FIRST_PLAN_SHARE):
            pass
        calls = searcher.calls()
        if calls is not None and not promises.broken(calls):
            return calls if problem_of(task.full).check(task.full, calls).feasible else None
    return None


def _name(task: Task, held: Held) -> str:
    call, kind = held.call, "pinned" if held.pinned else "frozen"
    when = Wording(task.full, False).time(call.start)
    return f"the {kind} call of {call.vessel} at {call.port}, planned for {when}"


def _mend(held: Held) -> str:
    periods = floor(held.call.start)
    thaw = f"Freeze at most {periods} period{'s' * (periods > 1)}" if periods else "Do not freeze"
    if held.pinned:
        return "Unpin it."
    return f"{thaw}, or take the call out of the start plan."


def _record(task: Task, call: Call) -> None:
    task.log.facts["cause"] = {"vessel": call.vessel, "port": call.port, "start": call.start}
