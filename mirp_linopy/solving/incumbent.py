"""The best checked plan and the best valid bound of a solve so far."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf, isfinite, nan
from threading import RLock

import pandas as pd
import xarray as xr

from mirp_linopy.core.optimality import allowance, contradicts, is_within, with_bound
from mirp_linopy.core.plan import PROGRESS_COLUMNS, Plan, Status, Verdict, table
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.budget import Budget
from mirp_linopy.solving.replanning.promises import Promises
from mirp_linopy.solving.run_log import RunLog

# A steady solve does not give up calls that still work to save this share of its cost.
TRIFLE = 1e-4


class Incumbent:
    """Every stage offers its plans and bounds here, from any thread.

    It stops the `budget` once the plan is proven within `gap`. With `promises`, a plan must keep
    their held calls, and the best is the one that is cheapest with its change term.
    """

    def __init__(
        self,
        instance: xr.Dataset,
        full: xr.Dataset,
        budget: Budget,
        gap: float,
        promises: Promises | None = None,
    ) -> None:
        self._promises, self._change_term = promises, 0.0
        self._head_start = 0.0  # What another plan must save to replace the best one.
        self._instance, self._full, self._budget, self._gap = instance, full, budget, gap
        self._problem = problem_of(instance)
        self.calls = table(self._problem.call_columns, [])
        self.verdict: Verdict | None = None  # Of the best plan or, without one, of the nearest.
        self.bound = nan
        self.good_enough = nan  # A bound that would prove the best plan, with room for rounding.
        self.infeasible = False  # Proven to have no plan.
        self.progress: list[tuple[float, float, float]] = []
        self._lock = RLock()

    @property
    def has_plan(self) -> bool:
        return self.verdict is not None and self.verdict.feasible

    @property
    def objective(self) -> float:
        return self.verdict.objective if self.verdict and self.verdict.feasible else nan

    def offer(
        self,
        calls: pd.DataFrame,
        added_costs: Mapping[str, float] | None = None,
        as_nearest: bool = True,
        favoured: bool = False,
    ) -> Verdict:
        """Check `calls`, and keep them if they are the best plan, or `as_nearest` to one.

        In a steady solve, `favoured` calls win against those that save only a trifle.
        """
        promises, term = self._promises, 0.0
        calls = promises.marked(calls) if promises else calls
        verdict = self._problem.check(self._full, calls)
        if promises:
            broken = promises.broken(calls).values()
            verdict = replace(verdict, violations=(*verdict.violations, *broken))
            term = promises.change_term(calls) if verdict.feasible else 0.0
        if added_costs:
            verdict = replace(verdict, costs={**verdict.costs, **added_costs})
        if not (verdict.feasible or as_nearest):
            return verdict
        with self._lock:
            best, head_start = self.verdict, self._trifle(verdict) if favoured else 0.0
            to_beat = self._change_term - (0.0 if favoured else self._head_start)
            if best is None or _rank(verdict, term - head_start) < _rank(best, to_beat):
                self.calls, self.verdict, self._change_term = calls, verdict, term
                self._head_start = head_start
                if verdict.feasible:
                    allowed = allowance(self._instance, verdict.objective, self._gap)
                    self.good_enough = verdict.objective - 0.9 * allowed
                    self._improved()
        return verdict

    def offer_bound(self, bound: float) -> None:
        """`bound` must hold for the whole problem."""
        with self._lock:
            if isfinite(bound) and not bound <= self.bound:
                self.bound = bound
                self._improved()

    def rule_out(self) -> None:
        """Take a proof that there is no plan, unless a checked plan refutes it."""
        self.infeasible = not self.has_plan

    def plan(self, log: RunLog, finished: bool) -> Plan:
        with self._lock:
            seconds, notes = self._budget.seconds, list(log.notes)
            if contradicts(self._instance, self.objective, self.bound):
                notes.append(
                    f"A bound of {self.bound:g} is above the checked objective, and is left out."
                )
            run = log.facts | {"seconds": round(seconds, 3), "finished": finished}
            if found := [at for at, objective, _ in self.progress if isfinite(objective)]:
                run["first_plan_seconds"] = round(found[0], 3)
            if self.has_plan and self._promises and self._promises.change_cost is not None:
                note, facts = self._promises.account(self.calls)
                notes, run = [*notes, note], run | facts
            status: Status = "infeasible" if self.infeasible else "no-plan"
            status = "feasible" if self.has_plan else status
            plan = Plan(self._instance, status, self.calls, self.verdict, nan, tuple(notes), run)
            plan = with_bound(plan, self.bound)
            progress = [*self.progress, (seconds, plan.objective, plan.bound)]
        return replace(plan, progress=table(PROGRESS_COLUMNS, progress))

    def _trifle(self, verdict: Verdict) -> float:
        change_cost = self._promises.change_cost if self._promises else None
        return min(TRIFLE * abs(verdict.objective), change_cost or 0.0) if verdict.feasible else 0.0

    def _improved(self) -> None:
        self.progress.append((self._budget.seconds, self.objective, self.bound))
        if is_within(self._instance, self.objective + self._change_term, self.bound, self._gap):
            self._budget.stop.set()


def _rank(verdict: Verdict, change_term: float) -> tuple[float, float, float]:
    """Plans by cost; others by broken rules, then by their worst and total shortage or overflow."""
    if verdict.feasible:
        return -inf, verdict.objective + change_term, 0
    amounts = [v.amount for v in verdict.violations if v.rule in ("shortage", "overflow")]
    worst = float(f"{max(amounts, default=0):.6g}")  # Rounding noise must not decide.
    return len(verdict.violations) - len(amounts), worst, sum(amounts)
