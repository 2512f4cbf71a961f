"""The stage that raises the bound, on one thread, by the recipe's relaxations."""

from functools import partial
from math import inf, isfinite

from mirp_linopy.core.optimality import OPTIMALITY_GAP
from mirp_linopy.formats.program import Program
from mirp_linopy.solving.recipe import Relaxation
from mirp_linopy.solving.solutions import solve_aside
from mirp_linopy.solving.task import Task

# The bound needs no vertex, and these LPs are too degenerate for the simplex method.
INTERIOR_POINT = {"solver": "ipm", "run_crossover": "off"}


def bound(task: Task, seconds: float, alone: bool = True) -> None:
    """Solve each relaxation that may fit in `seconds`. If `alone`, no other stage gives a bound."""
    budget, ends = task.budget, task.budget.seconds + seconds
    # The recipe's relaxations know nothing of the costs that an extension may add.
    relaxations = (Relaxation(),) if task.extension else task.recipe.relaxations
    for tried, relaxation in enumerate(relaxations):
        if not budget.seconds_left or task.incumbent.infeasible:
            return
        if relaxation.seconds(task.full) > ends - budget.seconds:
            if alone and not tried:
                task.log.note("No bound fits in this time limit, so the plan has all of it.")
            return
        with task.log.skipping_failure():
            _solve(task, relaxation, inf if relaxation.always else ends)


def _solve(task: Task, relaxation: Relaxation, ends: float) -> None:
    if relaxation.build:
        program = task.budget.in_time(
            partial(Program.of, task.full, task.tightest, relaxation.build)
        )
    else:
        program = task.program(task.formulation)
        task.log.facts["formulation"] = task.formulation
    seconds = min(ends - task.budget.seconds, relaxation.share * task.budget.time_limit)
    if relaxation.integer:
        job = task.job(program, seconds, gap=OPTIMALITY_GAP / 2)
        outcome = solve_aside(task, job, lambda _, bound: task.incumbent.offer_bound(bound))
    else:
        outcome = solve_aside(
            task, task.job(program.relaxed(), seconds, highs_options=INTERIOR_POINT)
        )
        task.log.facts |= {"lp_bound": outcome.bound} if isfinite(outcome.bound) else {}
    if relaxation.build or task.is_exact(task.formulation):
        task.incumbent.offer_bound(outcome.bound)
        if outcome.status == "infeasible":
            task.incumbent.rule_out()
