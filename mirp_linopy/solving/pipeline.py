"""The order of the stages, and their shares of the time.

screen -> first plan -> search | bounds -> polish -> branch -> explain
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

from mirp_linopy.core.waiting import Abandoned, Condition
from mirp_linopy.search.contract import Searcher
from mirp_linopy.solving.bounding import bound
from mirp_linopy.solving.branching import branch, try_to_prove
from mirp_linopy.solving.decomposing import Decomposing, own_seconds
from mirp_linopy.solving.diagnosis import explain, screen
from mirp_linopy.solving.incumbent import Incumbent
from mirp_linopy.solving.polishing import polish, polishing_seconds
from mirp_linopy.solving.replanning.blame import blame_by_search, blame_the_data
from mirp_linopy.solving.replanning.restoring import RESTORING_SHARE, restore_vessels
from mirp_linopy.solving.searching import make_searcher, offer_start, search
from mirp_linopy.solving.solutions import complete_plan
from mirp_linopy.solving.task import Task

# Where the solver leads: the share of the time for finding it a start, and then for the bounds.
STARTING_SHARE = 0.25
# Where the search leads: the most that the bounds take from one of several threads, and the share
# that is left to a solver other than HiGHS.
BOUNDING_SHARE, OTHER_SOLVER_SHARE = 0.6, 0.5
STEADY_BOUNDING_SHARE = 0.1
# Before a Lagrangian bound, which soon passes them, the LPs get this share of the bounds' time.
LP_SHARE = 0.1
# Branching beside the search pays only on a model that needs so little time, and for this share.
SMALL_SECONDS, PROVING_SHARE = 1.55, 0.25


def run_stages(task: Task) -> None:
    """Leave the best plan and bound in the task's incumbent."""
    # Plans from outside the model may break the user's constraints, so they are kept apart.
    plain = _without_extension(task) if task.extension else task
    if blame_the_data(task):
        return
    offer_start(plain)
    if not plain.incumbent.has_plan:
        screen(task)
    with suppress(Abandoned):
        if task.extension:
            task.program(task.formulation)  # A fault in the user's function shows at once.
            _fit_to_extension(task, plain)
        searcher = None if task.settings.method == "mip" else make_searcher(plain)
        if searcher and task.recipe.branching_seconds and not task.extension:
            _led_by_search(task, searcher)
        elif not task.incumbent.infeasible:
            _led_by_solver(task, plain, searcher)
    if task.settings.iterations and "moves" not in task.log.facts:
        task.log.note("iterations had no effect: no search that counts its moves has run.")
    if not task.incumbent.has_plan:
        explain(task, blamed=blame_by_search(task))


def _led_by_search(task: Task, searcher: Searcher) -> None:
    budget, settings = task.budget, task.settings
    limit = (1 - RESTORING_SHARE * settings.steady) * budget.time_limit
    if settings.method == "search":
        stop = task.stop_or_give_up if task.holds_calls else budget.stop
        search(task, searcher, limit, stop)
        restore_vessels(task)
        return
    hands_over = settings.solver != "highs" and not (settings.steady or settings.freeze)
    ends = (1 - OTHER_SOLVER_SHARE * hands_over) * limit - polishing_seconds(task)
    # On a large instance the search itself comes nearer to a plan than an elastic model would.
    small = _is_small(task)
    stop = task.stop_or_give_up if small or task.holds_calls else budget.stop
    # A fixed number of moves must not race with the bounds.
    if settings.iterations:
        search(task, searcher, ends, stop)
    else:
        # No bound counts changes, so a steady solve gains little from a close one.
        if settings.steady:
            beside = partial(bound, task, STEADY_BOUNDING_SHARE * budget.time_limit)
        else:
            beside = partial(_bound_and_prove, task, small, Decomposing.of(task), ends)
        search(task, searcher, ends, stop, beside)
    if task.incumbent.infeasible:
        return
    with task.log.skipping_failure():
        polish(task)
    restore_vessels(task)
    if settings.iterations:
        bound(task, budget.seconds_left)
    if hands_over and budget.seconds_left:
        branch(task, stop)
    elif not settings.iterations:
        _prove(task, budget.seconds_left, settings.threads)


def _bound_and_prove(
    task: Task, small: bool, decomposing: Decomposing | None, search_ends: float
) -> None:
    budget, share = task.budget, BOUNDING_SHARE / (1 if task.settings.threads > 1 else 2)
    ends = budget.seconds + share * budget.seconds_left
    _bound_by_lp(task, ends, decomposing)
    if small:
        if decomposing:
            decomposing.run(ends, only_root=True)
        _prove(task, min(PROVING_SHARE * budget.time_limit, ends - budget.seconds), threads=1)
    if decomposing:
        decomposing.run(max(ends, min(budget.seconds + own_seconds(task), search_ends)))


def _bound_by_lp(task: Task, ends: float, decomposing: Decomposing | None) -> None:
    seconds = (ends - task.budget.seconds) * (LP_SHARE if decomposing else 1)
    bound(task, seconds, alone=not decomposing)


def _prove(task: Task, seconds: float, threads: int) -> None:
    can_gain = task.is_exact(task.tightest) or not (task.incumbent.has_plan or task.holds_calls)
    seconds = min(seconds, task.budget.seconds_left)
    if can_gain and seconds >= _branching_seconds(task) and not task.incumbent.infeasible:
        try_to_prove(task, seconds, threads)


def _is_small(task: Task) -> bool:
    return _branching_seconds(task) <= SMALL_SECONDS


def _branching_seconds(task: Task) -> float:
    estimate = task.recipe.branching_seconds
    return estimate(task.full) if estimate else inf


def _led_by_solver(task: Task, plain: Task, searcher: Searcher | None) -> None:
    budget, method = task.budget, task.settings.method
    if searcher:
        share = 1 - STARTING_SHARE * bool(task.extension) if method == "search" else STARTING_SHARE
        # The solver soon settles a small model, from any start.
        hurried = method == "auto" and _is_small(task)
        stop = Condition(lambda: budget.stop.is_set() or (hurried and plain.incumbent.has_plan))
        search(plain, searcher, budget.seconds + share * budget.seconds_left, stop)
        if task.extension:
            _fit_to_extension(task, plain)
    if method == "auto":
        # An extension may change the costs, of which a decomposition knows nothing.
        decomposing = None if task.extension or _is_small(task) else Decomposing.of(task)
        ends = budget.seconds + STARTING_SHARE * budget.seconds_left
        _bound_by_lp(task, ends, decomposing)
        if decomposing:
            decomposing.run(ends)
    if method != "search" and budget.seconds_left and not task.incumbent.infeasible:
        if method == "auto" and task.settings.solver == "highs":
            task = replace(task, formulation=task.tightest, model_file=None)
        branch(task, task.stop_or_give_up if method == "auto" and not task.extension else None)


def _without_extension(task: Task) -> Task:
    incumbent = Incumbent(task.full, task.full, task.budget, task.settings.gap, task.promises)
    return replace(task, incumbent=incumbent, extension=None)


def _fit_to_extension(task: Task, plain: Task) -> None:
    if not plain.incumbent.has_plan:
        return
    task.log.facts |= {"formulation": task.formulation, "plan_without_extension": True}
    seconds = task.budget.seconds_left * (1 if task.settings.method == "search" else STARTING_SHARE)
    complete_plan(task, task.program(task.formulation), plain.incumbent.calls, seconds)
