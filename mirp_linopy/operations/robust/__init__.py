"""A plan that trades cost against expected shortfall, from ordinary solves that the replay judges.

The first solve is plain. Each later one gives every tank a cushion, at a price for shortfall that
is raised or lowered by how the last round did. The best of all their plans is the result.
"""

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from threading import Event

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.interrupts import on_interrupt
from mirp_linopy.core.optimality import with_bound
from mirp_linopy.core.plan import PROGRESS_COLUMNS, Plan, table
from mirp_linopy.core.settings import DEFAULT_PREMIUM, Settings
from mirp_linopy.core.start import Start
from mirp_linopy.formats import netcdf
from mirp_linopy.operations.robust.choice import Candidate, Choice
from mirp_linopy.operations.robust.cushions import cushioned, with_earlier_deadlines
from mirp_linopy.operations.stress import require_spreads
from mirp_linopy.operations.stress.runs import run_batch
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems import problem_of

# An ordinary solve: takes an instance and settings, and `start`, `output` and `on_progress`.
Solve = Callable[..., Plan]
OnProgress = Callable[[float, float, float], None]

# The shares of the time, or of the moves: for the plain plan, and then for each round.
SHARES = (0.64, 0.14, 0.11, 0.11)
# The settings that a run's facts give as they were used, and not as they were asked for.
AS_USED = ("formulation", "change_cost")


def require_robust(instance: xr.Dataset, extended: bool) -> None:
    require_spreads(instance, "a robust solve")
    if extended:
        raise InputError("robust needs the search, which cannot take extend. Leave one out.")


class RobustSolve:
    def __init__(
        self,
        solve: Solve,
        instance: xr.Dataset,
        settings: Settings,
        start: Start | None,
        output: Path | None,
        on_progress: OnProgress | None,
    ) -> None:
        self._solve, self._instance, self._settings = solve, instance, settings
        self._start, self._output, self._on_progress = start, output, on_progress
        self._problem = problem_of(instance)
        self._full = self._problem.complete(instance)
        self._progress: list[tuple[float, float, float]] = []
        self._interrupted = Event()
        self._origin = time.monotonic()  # When the clock read 0. It waits while kernels compile.
        self._overhead = 0.0  # The seconds that it takes to judge and save a plan.

    def run(self) -> Plan:
        with on_interrupt(lambda _: self._interrupted.set()):
            plain = self._plain()
            if not plain.feasible or self._interrupted.is_set():
                return self._saved(plain, finished=not self._interrupted.is_set())
            self._compile(plain.calls)
            self._progress += plain.progress.itertuples(index=False)
            premium, began = self._settings.premium, self._seconds
            choice = Choice(self._judged(plain), DEFAULT_PREMIUM if premium is None else premium)
            for stage in range(1, len(SHARES) if choice.price else 0):
                self._saved(self._result(choice), finished=False)
                self._overhead = self._seconds - began
                if not (settings := self._share(stage)):
                    break
                found = self._round(choice, settings)
                began = self._seconds
                if found:
                    choice.add(self._judged(found))
                    self._progress.append((self._seconds, choice.best.plan.objective, plain.bound))
                else:  # Of all margins, only those on deadlines are hard.
                    choice.comes_early = False
            return self._saved(self._result(choice), finished=not self._interrupted.is_set())

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._origin

    def _share(self, stage: int, share: float | None = None) -> Settings | None:
        """The settings of an ordinary solve for this stage; None if there is no time for one."""
        settings, share = self._settings, share or SHARES[stage]
        left = settings.time_limit - self._seconds
        # Under a budget of moves, the clock only cuts the whole solve short.
        seconds = left * (1 if settings.iterations else share / sum(SHARES[stage:]))
        if seconds <= self._overhead or self._interrupted.is_set():
            return None
        return replace(
            settings,
            robust=False,
            premium=None,
            time_limit=seconds - self._overhead,
            iterations=settings.iterations and max(int(share * settings.iterations), 1),
            seed=(settings.seed + stage) % 2**31,
        )

    def _plain(self) -> Plan:
        """With all the time that is left, if its own share finds no plan."""
        given = {"start": self._start, "output": self._output}
        first = self._share(0) or replace(self._settings, robust=False, premium=None)
        plan = self._timed(self._instance, first, self._on_progress, **given)
        if plan.status == "no-plan" and (rest := self._share(1, sum(SHARES[1:]))):
            plan = self._timed(self._instance, rest, self._on_progress, **given)
        return plan

    def _round(self, choice: Choice, settings: Settings) -> Plan | None:
        """A plan for the user's instance, found with margins."""
        plain, best = choice.plain.plan, choice.best
        lateness = max(choice.plain.lateness, best.lateness)
        instance = cushioned(self._instance, self._full, choice.price, lateness, choice.caution)
        if choice.comes_early:
            instance = with_earlier_deadlines(instance, self._full, lateness * choice.caution**0.25)
        if "moves" in plain.run:  # A bound with margins would prove nothing.
            settings = replace(settings, method="search")
        if self._start and (settings.steady or settings.freeze):
            start = replace(self._start, new=instance)  # Changes count from the user's plan.
        else:
            start = Start(instance, best.plan.calls, instance)
            # A round is too short to begin afresh, and a steady search builds on its start.
            settings = replace(settings, steady=True, change_cost=choice.token_cost)
        show = self._on_progress and partial(self._show, best.plan.objective, plain.bound)
        found = self._timed(instance, settings, show, start=start)
        verdict = self._problem.check(self._full, found.calls)
        if not (found.feasible and verdict.feasible):
            return None
        facts = found.run if self._settings.steady else {"moves": found.run.get("moves", 0)}
        return replace(found, instance=self._instance, verdict=verdict, run=facts)

    def _show(self, objective: float, bound: float, seconds: float, *_: float) -> None:
        assert self._on_progress
        self._on_progress(seconds, objective, bound)

    def _timed(
        self, instance: xr.Dataset, settings: Settings, show: OnProgress | None, **given: object
    ) -> Plan:
        before = self._seconds
        later = show and (lambda seconds, *figures: show(before + seconds, *figures))
        plan = self._solve(instance, settings, on_progress=later, **given)
        self._origin = time.monotonic() - before - plan.run["seconds"]
        if plan.run.get("interrupted"):
            self._interrupted.set()
        return plan

    def _compile(self, calls: pd.DataFrame) -> None:
        seconds = self._seconds
        run_batch(make_schedule(self._full, calls), 1, (0,))
        self._origin = time.monotonic() - seconds

    def _judged(self, plan: Plan) -> Candidate:
        return Candidate.judged(plan, self._full, self._settings.threads)

    def _result(self, choice: Choice) -> Plan:
        """The best plan, with the plain solve's bound, which holds for any plan."""
        plain, best, (note, facts) = choice.plain.plan, choice.best.plan, choice.account()
        # A steady solve's notes and facts count the changes of its own plan.
        notes = best.notes if self._settings.steady else plain.notes
        changes = {name: fact for name, fact in best.run.items() if name.startswith("change")}
        run = {**plain.run, **changes, **facts}
        if "moves" in run:
            run["moves"] = sum(each.plan.run.get("moves", 0) for each in choice.candidates)
        progress = table(PROGRESS_COLUMNS, self._progress)
        plan = replace(best, notes=(*notes, note), run=run, progress=progress)
        return with_bound(plan, plain.bound)

    def _saved(self, plan: Plan, finished: bool) -> Plan:
        asked = {k: v for k, v in asdict(self._settings).items() if k not in AS_USED}
        run = {**plan.run, **asked, "seconds": round(self._seconds, 3), "finished": finished}
        plan = replace(
            plan, run=run | ({"interrupted": True} if self._interrupted.is_set() else {})
        )
        if self._output and not plan.run.get("output_kept"):
            netcdf.write_plan(plan, self._output)
        return plan
