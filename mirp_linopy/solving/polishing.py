"""The stage that keeps the best plan's routes, and lets HiGHS set the rest."""

from math import inf

import linopy
import xarray as xr

from mirp_linopy.formats.program import Program
from mirp_linopy.solving.solutions import complete_plan, solve_aside
from mirp_linopy.solving.task import Task

# A polish that needs more than this share of the time limit gains less than the search would.
MOST_SHARE = 0.1


def polishing_seconds(task: Task) -> float:
    """The time to keep for the polish; 0 if there is to be none."""
    if task.recipe.polish is None or task.settings.method != "auto":
        return 0.0
    seconds = task.recipe.polish.seconds(task.full)
    return seconds if seconds < MOST_SHARE * task.budget.time_limit else 0.0


def polish(task: Task) -> None:
    own, calls = task.recipe.polish, task.incumbent.calls
    if not (own and task.incumbent.has_plan and polishing_seconds(task)):
        return
    if own.build is None or own.decode is None:
        name = task.recipe.tightest or task.formulation
        if complete_plan(task, task.program(name), calls) is not None:
            task.log.facts["formulation"] = task.log.facts.get("formulation") or name
        return

    instance = task.pinned
    if task.promises and task.promises.change_cost:
        instance = task.promises.with_times(instance, calls)

    def build(model: linopy.Model, instance: xr.Dataset) -> None:
        assert own.build
        own.build(model, instance, calls)

    program = task.budget.in_time(lambda: Program.of(instance, task.formulation, build))
    solution = solve_aside(task, task.job(program, inf)).solution
    if solution is not None:
        task.incumbent.offer(own.decode(instance, program.model, program.values(solution), calls))
