"""Between a model's solutions and the incumbent, with HiGHS for the small LPs on the way."""

from math import inf

import numpy as np
import pandas as pd

from mirp_linopy.core.errors import SolverError
from mirp_linopy.core.plan import Verdict
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.job import Job, OnUpdate, Outcome
from mirp_linopy.milp.registry import run_solver
from mirp_linopy.solving.task import Task


def solve_aside(task: Task, job: Job, on_update: OnUpdate | None = None) -> Outcome:
    """HiGHS on a model that the solve can do without, so that a failure only leaves a note."""
    try:
        return noting_doubt(task, run_solver("highs", job, on_update))
    except SolverError as error:
        task.log.note(f"A step was skipped: {error}")
        return Outcome("stopped")


def noting_doubt(task: Task, outcome: Outcome) -> Outcome:
    if outcome.doubt:
        task.log.note(f"No proof is taken from one model: {outcome.doubt}.")
    return outcome


def with_integers(
    task: Task, program: Program, values: np.ndarray, seconds: float = inf
) -> np.ndarray | None:
    """The best solution that has the integer decisions of `values` (NaN: free)."""
    fixed = program.fixed(np.where(program.integer, np.rint(values), np.nan))
    return solve_aside(task, task.job(fixed, seconds)).solution


def offer_solution(task: Task, program: Program, solution: np.ndarray) -> None:
    """Offer a solver's solution, mended by an LP if it is too inexact for the checker."""
    if _offer(task, program, solution).feasible:
        return
    if (mended := with_integers(task, program, solution)) is not None:
        _offer(task, program, mended)


def complete_plan(
    task: Task, program: Program, calls: pd.DataFrame, seconds: float = inf
) -> np.ndarray | None:
    """The best solution with the integer decisions of `calls`, which is also offered."""
    solution = with_integers(task, program, program.encode(calls), seconds)
    if solution is not None:
        _offer(task, program, solution)
    return solution


def _offer(task: Task, program: Program, solution: np.ndarray) -> Verdict:
    added = task.extension.added_costs(program.labels, solution) if task.extension else None
    return task.incumbent.offer(program.decode(solution), added)
