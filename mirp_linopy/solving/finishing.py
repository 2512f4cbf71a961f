"""HiGHS on a case of the Lagrangian tree, without the arcs that no better plan could take."""

from dataclasses import replace

import numpy as np

from mirp_linopy.bounds.lagrangian.contract import Case, Decomposition
from mirp_linopy.core.optimality import OPTIMALITY_GAP
from mirp_linopy.formats.program import Program
from mirp_linopy.solving.solutions import offer_solution, solve_aside
from mirp_linopy.solving.task import Task

# HiGHS gets a case with at most so many integer columns left, and at most this share of them all.
MOST_COLUMNS, MOST_SHARE = 1_500, 0.6
# It has this share of the time limit. If that is too little, the next case must be so much smaller.
TIME_SHARE, SMALLER = 0.04, 0.6
# The model is not even built for a case with a wider gap, in the decomposition's unit.
WIDEST_GAP = 0.25


class Finishing:
    def __init__(self, task: Task, decomposition: Decomposition) -> None:
        self._task, self._decomposition, self._most_columns = task, decomposition, MOST_COLUMNS
        self.finished = 0  # The cases that HiGHS has solved.

    def bound(self, case: Case) -> float:
        """On the plans of `case`. Those that HiGHS finds are offered to the incumbent."""
        task, cutoff = self._task, self._task.incumbent.good_enough
        if not 0 < cutoff - case.bound <= WIDEST_GAP * self._decomposition.unit:
            return case.bound
        whole = task.program(task.tightest)
        program = narrowed(whole, self._decomposition, case, cutoff)
        left = int((program.integer & (program.upper > 0)).sum())
        if left > min(self._most_columns, MOST_SHARE * whole.integer.sum()):
            return case.bound

        def on_update(solution: np.ndarray | None, _: float) -> None:
            if solution is not None:
                offer_solution(task, whole, solution)

        job = task.job(program, TIME_SHARE * task.budget.time_limit, gap=OPTIMALITY_GAP / 2)
        outcome = solve_aside(task, job, on_update)
        if outcome.status == "stopped":
            self._most_columns = int(SMALLER * left)
            return case.bound
        self.finished += 1
        return cutoff if outcome.status == "infeasible" else min(outcome.bound, cutoff)


def narrowed(program: Program, decomposition: Decomposition, case: Case, cutoff: float) -> Program:
    """`program` for the plans of `case` that cost at most `cutoff`."""
    surcharges = program.columns(decomposition.surcharges(case.prices, program.model))
    dropped = case.bound + surcharges > cutoff
    rows, limits = [program.cost], [cutoff]
    for branch in case.branches:
        rows.append(np.nan_to_num(program.columns(decomposition.summing(branch, program.model))))
        limits.append(branch.limit)
    kept = replace(program, upper=np.where(dropped, 0, program.upper))
    return kept.with_rows(np.array(rows), np.array(limits))
