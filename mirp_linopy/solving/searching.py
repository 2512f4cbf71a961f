"""The stages of the search: a first plan, and then better ones, with the bounds beside it."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from math import inf
from threading import Event, Timer

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.waiting import Abandoned, Condition
from mirp_linopy.search.contract import Effort, Searcher, Unsupported
from mirp_linopy.solving.replanning.starting import note_misfits
from mirp_linopy.solving.task import Task

# The checker may take one part in this many of the search's time.
CHECKING_RATIO = 40
SECONDS_UNTIL_ANNOUNCED = 5
# For a first plan. Each takes a fifth of the time left, so together they take about half.
TRIES_WITH_HELD_CALLS = 3

logger = logging.getLogger(__name__)


def offer_start(task: Task) -> None:
    """The start plan, if there is one, as far as the instance has its vessels and ports."""
    if task.promises is None:
        return
    note_misfits(task.promises.start, task.log)
    calls = task.promises.start.usable.drop(columns="pinned", errors="ignore")
    problem = task.full.attrs["problem"]
    repairs = task.recipe.replanning is not None and task.settings.method != "mip"
    # As the nearest plan, it would tell only of the delay, and not of what no repair can mend.
    if task.incumbent.offer(calls, as_nearest=not repairs, favoured=True).feasible:
        return
    if repairs:
        task.log.note("The start plan is not feasible as it stands, so the search repairs it.")
    else:
        unable = "the method mip" if task.recipe.replanning else problem
        task.log.note(f"The start plan is not feasible, and {unable} cannot repair a plan.")


def make_searcher(task: Task) -> Searcher | None:
    """None if the solver must work alone."""
    make, incumbent, settings = task.recipe.searcher, task.incumbent, task.settings
    if make is None:
        if settings.method == "search":
            problem = task.full.attrs["problem"]
            raise InputError(f"{problem} has no search. Use the method auto or mip.")
        return None
    promises, replanning = task.promises, task.recipe.replanning
    if promises and replanning and (promises.held or settings.steady or not incumbent.has_plan):
        made = partial(replanning.searcher, task.pinned, promises.repair())
    else:
        made = partial(make, task.full, incumbent.calls if incumbent.has_plan else None)
    news = "compiling the search, once for this installation; the clock waits."
    announcement = Timer(SECONDS_UNTIL_ANNOUNCED, logger.warning, [news])
    announcement.start()
    try:
        return task.budget.off_the_clock(lambda: made(settings.seed))
    except Unsupported as reason:
        if incumbent.infeasible:
            return None
        if settings.method == "search":
            raise InputError(f"{task.full.attrs['name']}: {reason} Use the method auto.") from None
        task.log.note(f"{reason} The solver ({settings.solver}) works alone.")
        return None
    finally:
        announcement.cancel()


def search(
    task: Task,
    searcher: Searcher,
    ends: float,
    stop: Event,
    beside: Callable[[], None] = lambda: None,
) -> None:
    """Search until the clock reads `ends`. After a first plan, `beside` borrows one thread."""
    budget, incumbent, threads = task.budget, task.incumbent, task.settings.threads
    # Without hope of a plan, the first stage still runs, to find the nearest one.
    hopeless = incumbent.infeasible
    over = Condition(
        lambda: stop.is_set() or incumbent.infeasible > hopeless or budget.seconds > ends
    )
    with ThreadPoolExecutor(threads) as pool:
        effort = Effort(pool, threads, over, task.settings.iterations)
        # Held calls may leave no plan, and then the time is better spent on finding which.
        doubtful = task.holds_calls and not (hopeless or effort.iterations)
        for _ in range(TRIES_WITH_HELD_CALLS if doubtful else 1):
            _follow(task, searcher, searcher.first_plan(effort, ends - budget.seconds))
            if incumbent.has_plan:
                break
        if incumbent.has_plan if doubtful else not hopeless:
            aside = pool.submit(beside)
            if threads == 1:
                wait([aside])
            _follow(task, searcher, searcher.improve(effort, ends - budget.seconds))
            with suppress(Abandoned):
                aside.result()
    if searcher.moves is not None:
        task.log.facts["moves"] = searcher.moves
    if not incumbent.has_plan and (nearest := searcher.calls()) is not None:
        incumbent.offer(nearest)


def quick_plan(task: Task, variant: xr.Dataset, seconds: float) -> pd.DataFrame | None:
    """The calls that the search first finds for a `variant` of the completed instance."""
    if (make := task.recipe.searcher) is None:
        return None
    budget, settings = task.budget, task.settings
    with suppress(Unsupported), ThreadPoolExecutor(settings.threads) as pool:
        searcher = budget.in_time(lambda: make(variant, None, settings.seed))
        for _ in searcher.first_plan(Effort(pool, settings.threads, budget.stop), seconds):
            pass
        return searcher.calls()
    return None


def _follow(task: Task, searcher: Searcher, steps: Iterator[None]) -> None:
    """Run the steps, and offer the best plan to the checker now and then, and at the end."""
    offered, due = inf, 0.0

    def offer() -> None:
        nonlocal offered, due
        if searcher.best_cost < offered and (calls := searcher.calls()) is not None:
            offered, began = searcher.best_cost, task.budget.seconds
            task.incumbent.offer(calls)
            due = began + CHECKING_RATIO * (task.budget.seconds - began)

    for _ in steps:
        # Under a fixed budget, the clock must not decide which plans the checker sees.
        if task.budget.seconds > due and not task.settings.iterations:
            offer()
    offer()
