"""Between a model's solutions and the incumbent, with HiGHS for the small LPs on the way."""

from math import inf

import numpy as np
import pandas as pd

from mirp_linopy.core.optimality import contradicts
from mirp_linopy.core.plan import Verdict
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.matching import broken_rule
from mirp_linopy.milp.job import Job, OnUpdate, Outcome
from mirp_linopy.milp.registry import run_solver
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.extension import ADDED_COST
from mirp_linopy.solving.task import Task


def solve_aside(task: Task, job: Job, on_update: OnUpdate | None = None) -> Outcome:
    """HiGHS on a model that the solve can do without, so that a failure only leaves a note."""
    with task.log.skipping_failure():
        return noting_doubt(task, run_solver("highs", job, on_update))
    return Outcome("stopped")


def noting_doubt(task: Task, outcome: Outcome) -> Outcome:
    if outcome.doubt:
        task.log.note(f"A solver's verdict is not used: {outcome.doubt}.")
    return outcome


def with_integers(
    task: Task, program: Program, values: np.ndarray, seconds: float = inf
) -> np.ndarray | None:
    """The best solution that has the integer decisions of `values` (NaN: free)."""
    fixed = program.fixed(np.where(program.integer, np.rint(values), np.nan))
    return solve_aside(task, task.job(fixed, seconds)).solution


def offer_solution(task: Task, program: Program, solution: np.ndarray) -> None:
    """Offer a solver's solution, mended by an LP if it is too inexact for the checker."""
    # The checker knows nothing of the user's rows, so those are checked here.
    rounded = np.where(program.integer, np.rint(solution), solution)
    fits = task.extension is None or broken_rule(program, rounded) is None
    if fits and (verdict := _offer(task, program, solution)).feasible:
        if ADDED_COST in verdict.costs:  # It may stand for needless sailing.
            complete_plan(task, program, program.decode(solution))
    elif (mended := with_integers(task, program, solution)) is not None:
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
    calls = program.decode(solution)
    if task.extension is None:
        return task.incumbent.offer(calls)
    added = task.extension.added_cost(program.labels, solution)
    if program.formulation.exact:
        # A constraint may also force a cost that no call shows, such as needless spot trade.
        cost, own = float(program.cost @ solution), problem_of(task.full).check(task.full, calls)
        if contradicts(task.full, own.objective + added, cost):
            added = cost - own.objective
    return task.incumbent.offer(calls, {ADDED_COST: added} if added else None)
