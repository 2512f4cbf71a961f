"""Solutions completed or mended by HiGHS, from values that are partial or rounded."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import numpy as np
import pandas as pd

from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of

# The largest share by which a value is off when printed with six digits, as GLPK does, twice over.
ROUNDING = 1e-5
# Solvers' default tolerances leave values this far from whole numbers, bounds and zero.
TOLERANCE = 1e-5
MOST_SECONDS = 120.0


def leeway(values: np.ndarray) -> np.ndarray:
    """How far each value may be from the one that its solver meant."""
    return ROUNDING * np.abs(values) + TOLERANCE


def complete(program: Program, values: np.ndarray) -> np.ndarray | None:
    """The best solution with the integers of `values` (NaN: free) and, if it can, the rest."""
    for width in (0, leeway(values), np.inf):
        highs = _solve(_near(program, values, width))
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            solution = np.array(highs.getSolution().col_value)
            return np.where(program.integer, np.rint(solution), solution)
    return None


def calls_of(program: Program, values: np.ndarray, may_mend: bool) -> tuple[pd.DataFrame, bool]:
    """The port calls of `values`, and whether they had to be recomputed to pass the checker."""
    solution = np.where(program.integer, np.rint(values), values)
    calls = program.decode(solution)
    if not may_mend or problem_of(program.instance).check(program.instance, calls).feasible:
        return calls, False
    mended = complete(program, solution)
    return (calls, False) if mended is None else (program.decode(mended), True)


def may_be_completed(program: Program, values: np.ndarray) -> bool:
    """False if the LP relaxation proves that no solution has `values` (NaN: free)."""
    near = _near(program, values, leeway(values)).relaxed()
    status = _solve(replace(near, cost=np.zeros_like(near.cost))).getModelStatus()
    return status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit)


def _near(program: Program, values: np.ndarray, width: np.ndarray | float) -> Program:
    middle = np.where(program.integer, np.rint(values), values)
    width = np.where(program.integer, 0, width)
    return replace(
        program,
        lower=np.fmax(program.lower, middle - width),
        upper=np.fmin(program.upper, middle + width),
        integer=program.integer & np.isnan(values),
    )


def _solve(program: Program) -> highspy.Highs:
    highs = program.to_highs()
    for option, value in {"threads": 1, "time_limit": MOST_SECONDS, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    # HiGHS fixes its number of threads once for each calling thread, and the user's is not ours.
    with ThreadPoolExecutor(1) as own_thread:
        own_thread.submit(highs.run).result()
    return highs
