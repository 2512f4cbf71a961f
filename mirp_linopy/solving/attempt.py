"""The state of one solve: its clock, and the best checked plan and bound so far."""

import logging
import time
from collections.abc import Callable
from functools import cached_property
from math import inf, isfinite, isnan, nan
from pathlib import Path
from threading import Event, RLock
from typing import Any

import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import PROGRESS_COLUMNS, Plan, Status, Verdict, is_within, table
from mirp_linopy.core.settings import OPTIMALITY_GAP, Settings
from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.waiting import Result, run_while

# Called with the seconds used, the best objective and the best bound (NaN where there is none).
OnProgress = Callable[[float, float, float], None]

SECONDS_BETWEEN_SAVES = 10.0
# Solvers' tolerances, and the checker's, let an objective fall this far below a true bound.
BOUND_TOLERANCE = 1e-5
# Without a plan by this share of the time, `auto` spends the rest on finding out why.
PATIENCE = 0.8

logger = logging.getLogger(__name__)


class Condition(Event):
    """An event that counts as set while `holds` says so."""

    def __init__(self, holds: Callable[[], bool]) -> None:
        super().__init__()
        self._holds = holds

    def is_set(self) -> bool:
        return self._holds()

    def wait(self, timeout: float | None = None) -> bool:
        ends = time.monotonic() + (inf if timeout is None else timeout)
        while not self._holds() and time.monotonic() < ends:
            time.sleep(0.01)
        return self._holds()


class Attempt:
    """Every method offers its plans and bounds here, from any thread."""

    def __init__(
        self,
        instance: xr.Dataset,
        settings: Settings,
        log: Path,
        on_progress: OnProgress | None = None,
        save: Callable[[Plan], None] | None = None,
    ) -> None:
        self.began = time.monotonic()
        self.instance, self.settings, self.log = instance, settings, log
        self.problem = problem_of(instance)
        self.full = self.problem.complete(instance)
        self.formulation = self.problem.formulation_name(settings.formulation)
        self.stop = Event()  # Set by a signal, or once the plan is good enough.
        self.calls = table(self.problem.call_columns, [])
        self.verdict: Verdict | None = None  # Of the best plan or, without one, of the nearest.
        self.bound = nan
        self.impossible = False  # Proven to have no plan.
        self.notes: list[str] = []
        self.facts: dict[str, Any] = {}
        self._progress: list[tuple[float, float, float]] = []
        self._on_progress, self._save, self._saved_at = on_progress, save, 0.0
        self._unsaved = False
        self._lock = RLock()

    @cached_property
    def program(self) -> Program:
        return self.in_time(lambda: Program.of(self.full, self.formulation))

    def in_time(self, building: Callable[[], Result]) -> Result:
        """The result of `building`; raises `Abandoned` if the time ends first."""
        return run_while(lambda: self.seconds_left > 0, building)

    def as_start_up(self, compiling: Callable[[], Result]) -> Result:
        """The result of `compiling`, for which the clock waits; `Abandoned` on a signal."""
        used, since, announced = self.seconds, time.monotonic(), False

        def hold_clock() -> bool:
            nonlocal announced
            self.began = time.monotonic() - used
            if not announced and time.monotonic() - since > 5:
                logger.warning("compiling the search, once for this installation; the clock waits.")
                announced = True
            return not self.stop.is_set()

        return run_while(hold_clock, compiling)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.settings.time_limit - self.seconds, 0.0)

    @property
    def stop_or_give_up(self) -> Event:
        late = PATIENCE * self.settings.time_limit
        return Condition(lambda: self.stop.is_set() or (not self.has_plan and self.seconds > late))

    @property
    def has_plan(self) -> bool:
        return self.verdict is not None and self.verdict.feasible

    @property
    def objective(self) -> float:
        return self.verdict.objective if self.verdict and self.verdict.feasible else nan

    def offer(self, calls: pd.DataFrame) -> Verdict:
        """Check `calls`, and keep them if they are the best plan, or the nearest to one."""
        verdict = self.problem.check(self.full, calls)
        with self._lock:
            if self.verdict is None or _rank(verdict) < _rank(self.verdict):
                self.calls, self.verdict = calls, verdict
                if verdict.feasible:
                    self.facts.setdefault("first_plan_seconds", round(self.seconds, 3))
                    self._improved()
        return verdict

    def offer_bound(self, bound: float) -> None:
        """`bound` must hold for the whole problem."""
        with self._lock:
            if isfinite(bound) and not bound <= self.bound:
                self.bound = bound
                self._improved()

    def tick(self) -> None:
        """Show progress, and save the best plan if that is due."""
        with self._lock:
            if self._on_progress:
                self._on_progress(self.seconds, self.objective, self.bound)
            due = self.seconds - self._saved_at > SECONDS_BETWEEN_SAVES
            if self._unsaved and self.has_plan and due:
                self.save_now()

    def save_now(self) -> None:
        with self._lock:
            self._saved_at, self._unsaved = self.seconds, False
            if self._save:
                self._save(self.plan(finished=False))

    def plan(self, finished: bool) -> Plan:
        bound, notes = self.bound, list(self.notes)
        if bound - self.objective > BOUND_TOLERANCE * max(abs(bound), 1):
            notes.append(f"A bound of {bound:g} is above the checked objective, and is left out.")
            bound = nan
        elif bound > self.objective:
            bound = self.objective
        status: Status = "infeasible" if self.impossible else "no-plan"
        if self.has_plan:
            status = "optimal" if self._within(OPTIMALITY_GAP) and not isnan(bound) else "feasible"
        run = self.facts | {"seconds": round(self.seconds, 3), "finished": finished}
        progress = table(PROGRESS_COLUMNS, [*self._progress, (self.seconds, self.objective, bound)])
        if status == "infeasible":
            bound = nan
        return Plan(
            self.instance, status, self.calls, self.verdict, bound, tuple(notes), run, progress
        )

    def _within(self, gap: float) -> bool:
        return is_within(self.objective, self.bound, gap)

    def _improved(self) -> None:
        self._progress.append((self.seconds, self.objective, self.bound))
        self._unsaved = True
        if self._within(max(self.settings.gap, OPTIMALITY_GAP)):
            self.stop.set()


def _rank(verdict: Verdict) -> tuple[float, float, float]:
    """Plans by cost; others by broken rules, then by their worst and total shortage or overflow."""
    if verdict.feasible:
        return -inf, verdict.objective, 0
    amounts = [v.amount for v in verdict.violations if v.rule in ("shortage", "overflow")]
    worst = float(f"{max(amounts, default=0):.6g}")  # Rounding noise must not decide.
    return len(verdict.violations) - len(amounts), worst, sum(amounts)
