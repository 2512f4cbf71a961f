"""The stage that hands a formulation to a solver."""

from math import inf, isfinite
from threading import Event

import numpy as np

from mirp_linopy.core.optimality import OPTIMALITY_GAP
from mirp_linopy.core.plan import relative_gap
from mirp_linopy.milp.job import Outcome
from mirp_linopy.milp.registry import run_solver
from mirp_linopy.solving.solutions import complete_plan, noting_doubt, offer_solution, solve_aside
from mirp_linopy.solving.task import Task

# Of the stage's time, the most that turning the best plan into a start may take.
STARTING_SHARE = 0.25


def branch(task: Task, stop: Event | None = None) -> None:
    """The user's solver on the user's formulation, for the time that is left."""
    settings = task.settings
    outcome = _branch(task, task.formulation, settings.solver, inf, settings.threads, stop)
    task.log.facts |= {"solver_version": outcome.version, "solver_status": outcome.status}
    task.log.facts |= {"nodes": outcome.nodes} if isfinite(outcome.nodes) else {}


def try_to_prove(task: Task, seconds: float, threads: int) -> None:
    """HiGHS on the tightest formulation, as an aid to the search."""
    with task.log.skipping_failure():
        _branch(task, task.tightest, None, seconds, threads, task.stop_or_give_up)


def _branch(
    task: Task, name: str, solver: str | None, seconds: float, threads: int, stop: Event | None
) -> Outcome:
    incumbent, budget, exact = task.incumbent, task.budget, task.is_exact(name)
    seconds = min(seconds, budget.seconds_left)
    ends, program = budget.seconds + seconds, task.program(name)
    task.log.facts |= {"formulation": name, **program.size()}

    def on_update(solution: np.ndarray | None, bound: float) -> None:
        if solution is not None:
            offer_solution(task, program, solution)
        if exact:
            incumbent.offer_bound(bound)

    start = None
    if incumbent.has_plan:
        start = complete_plan(task, program, incumbent.calls, STARTING_SHARE * seconds)
    job = task.job(
        program,
        ends - budget.seconds,
        stop=stop or budget.stop,
        threads=threads,
        gap=max(task.settings.gap, OPTIMALITY_GAP / 2),
        seed=task.settings.seed,
        start=start,
        model_file=task.model_file if name == task.formulation else None,
    )
    if solver is None:
        outcome = solve_aside(task, job, on_update)
    else:
        outcome = noting_doubt(task, run_solver(solver, job, on_update))
    if outcome.status != "infeasible":
        on_update(outcome.solution, outcome.bound)
    elif exact:
        incumbent.rule_out()
    if not exact and isfinite(outcome.bound):
        _note_own_gap(task, name, outcome.bound)
    return outcome


def _note_own_gap(task: Task, formulation: str, bound: float) -> None:
    task.log.facts["model_bound"] = bound
    if task.incumbent.has_plan:
        gap = max(relative_gap(task.incumbent.objective, bound), 0)
        task.log.note(
            f"The gap within {formulation} is {gap:.2%}. That formulation can miss plans, "
            "so this bounds no other."
        )
