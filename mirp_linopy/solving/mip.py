"""Solve the exported model with the chosen solver."""

import tempfile
from functools import partial
from math import isfinite
from pathlib import Path
from threading import Event

import numpy as np
import pandas as pd

from mirp_linopy.core.plan import relative_gap
from mirp_linopy.core.settings import OPTIMALITY_GAP
from mirp_linopy.formats.model_file import write_model
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.highs import solve_program
from mirp_linopy.milp.job import Job
from mirp_linopy.milp.registry import run_solver
from mirp_linopy.solving.attempt import Attempt


def solve_mip(
    attempt: Attempt, seconds: float, model_file: Path | None = None, stop: Event | None = None
) -> None:
    """Run for at most `seconds`, from the attempt's plan if it has one."""
    ends = attempt.seconds + seconds
    program, settings = attempt.program, attempt.settings
    exact = program.formulation.exact
    attempt.facts |= program.size()

    def on_update(solution: np.ndarray | None, bound: float) -> None:
        if solution is not None:
            offer_solution(attempt, program, solution)
        if exact:
            attempt.offer_bound(bound)

    start = (
        complete_plan(attempt, program, attempt.calls, seconds / 4) if attempt.has_plan else None
    )
    with tempfile.TemporaryDirectory(prefix="mirp-") as folder:
        if model_file is None:
            model_file = Path(folder) / "model.mps"
            attempt.in_time(partial(write_model, program, model_file))
        job = Job(
            model_file,
            program.column_names.to_list(),
            min(ends - attempt.seconds, attempt.seconds_left),
            attempt.log,
            settings.threads,
            max(settings.gap, OPTIMALITY_GAP / 2),
            settings.seed,
            start,
            stop or attempt.stop,
        )
        outcome = run_solver(settings.solver, job, on_update)
    attempt.facts |= {"solver_version": outcome.version, "solver_status": outcome.status}
    attempt.facts |= {"nodes": outcome.nodes} if isfinite(outcome.nodes) else {}
    if outcome.status == "infeasible":
        attempt.impossible = exact and not attempt.has_plan
        return
    on_update(outcome.solution, outcome.bound)
    if not exact and isfinite(outcome.bound):
        attempt.facts["model_bound"] = outcome.bound
        if attempt.has_plan:
            gap = max(relative_gap(attempt.objective, outcome.bound), 0)
            attempt.notes.append(
                f"The gap within {program.name} is {gap:.2%}. That formulation can miss plans, "
                "so this bounds no other."
            )


def bound_by_lp(attempt: Attempt, program: Program, seconds: float) -> None:
    """Bound the problem by the LP relaxation of `program`, on one thread."""
    relaxed = program.relaxed()
    outcome = solve_program(
        relaxed, seconds, attempt.log, attempt.stop, solver="ipm", run_crossover="off"
    )
    if isfinite(outcome.bound):
        attempt.facts["lp_bound"] = outcome.bound
    if program.formulation.exact:
        attempt.offer_bound(outcome.bound)
        attempt.impossible |= outcome.status == "infeasible" and not attempt.has_plan


def offer_solution(attempt: Attempt, program: Program, solution: np.ndarray) -> None:
    """Offer a solver's solution, mended by an LP if it is too inexact for the checker."""
    if attempt.offer(program.decode(solution)).feasible:
        return
    rounded = program.fixed(np.where(program.integer, np.rint(solution), np.nan))
    mended = solve_program(rounded, attempt.seconds_left, attempt.log, attempt.stop).solution
    if mended is not None:
        attempt.offer(program.decode(mended))


def complete_plan(
    attempt: Attempt, program: Program, calls: pd.DataFrame, seconds: float
) -> np.ndarray | None:
    """The best solution with the integer decisions of `calls`, which is also offered."""
    decided = np.where(program.integer, program.encode(calls), np.nan)
    seconds = min(seconds, attempt.seconds_left)
    solution = solve_program(program.fixed(decided), seconds, attempt.log, attempt.stop).solution
    if solution is not None:
        attempt.offer(program.decode(solution))
    return solution
