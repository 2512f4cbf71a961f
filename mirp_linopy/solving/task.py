"""What every stage of a solve is handed."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import Any

import xarray as xr

from mirp_linopy.core.settings import Settings
from mirp_linopy.core.start import Start
from mirp_linopy.core.waiting import Condition
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.job import Job
from mirp_linopy.problems import problem_of
from mirp_linopy.problems.contract import Build
from mirp_linopy.problems.extension import Extension
from mirp_linopy.solving.budget import Budget
from mirp_linopy.solving.incumbent import Incumbent
from mirp_linopy.solving.recipe import Recipe
from mirp_linopy.solving.recipes import RECIPES
from mirp_linopy.solving.replanning.promises import Promises
from mirp_linopy.solving.replanning.starting import make_promises
from mirp_linopy.solving.run_log import RunLog

# Without a plan by this share of the time, `auto` spends the rest on finding out why.
PATIENCE = 0.8
# Likewise where calls are pinned or frozen, as it takes several searches to find the one to blame.
PATIENCE_WITH_HELD_CALLS = 0.5


@dataclass(frozen=True, eq=False)
class Task:
    """The stages change only the budget, the incumbent and the log.

    full: the completed instance.
    formulation: the one that the user chose, or the problem's first.
    model_file: that formulation's exported model.
    promises: what is owed to the start plan, if there is one.
    """

    full: xr.Dataset
    settings: Settings
    recipe: Recipe
    formulation: str
    budget: Budget
    incumbent: Incumbent
    log: RunLog
    extension: Extension | None = None
    model_file: Path | None = None
    promises: Promises | None = None
    _programs: dict[str, Program] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        instance: xr.Dataset,
        settings: Settings,
        log: RunLog,
        extend: Build | None = None,
        model_file: Path | None = None,
        start: Start | None = None,
    ) -> "Task":
        problem, budget = problem_of(instance), Budget(settings.time_limit)
        full, formulation = (
            problem.complete(instance),
            problem.formulation_name(settings.formulation),
        )
        extension = None if extend is None else Extension(extend)
        recipe = RECIPES[problem.name]
        promises = make_promises(full, settings, recipe, start, extend is not None)
        incumbent = Incumbent(instance, full, budget, settings.gap, promises)
        model_file = None if promises and promises.pins else model_file  # It lacks the pins.
        stages = (budget, incumbent, log, extension, model_file, promises)
        return cls(full, settings, recipe, formulation, *stages)

    @cached_property
    def pinned(self) -> xr.Dataset:
        """`full` with its pins as commitments: for finding plans, but not for bounds."""
        return self.promises.with_pins(self.full) if self.promises else self.full

    @property
    def holds_calls(self) -> bool:
        return bool(self.promises and self.promises.held)

    @property
    def tightest(self) -> str:
        """The formulation for HiGHS to work on beside a search."""
        chosen = self.settings.formulation or self.extension
        return self.formulation if chosen else self.recipe.tightest or self.formulation

    @property
    def stop_or_give_up(self) -> Event:
        budget = self.budget
        late = (PATIENCE_WITH_HELD_CALLS if self.holds_calls else PATIENCE) * budget.time_limit
        return Condition(
            lambda: budget.stop.is_set() or (not self.incumbent.has_plan and budget.seconds > late)
        )

    def is_exact(self, formulation: str) -> bool:
        return problem_of(self.full).formulations[formulation].exact and not self.holds_calls

    def build(self, formulation: str) -> Program:
        """With the user's extension. It is built once, however long that takes."""
        if formulation not in self._programs:
            build = problem_of(self.full).formulations[formulation].build
            extended = self.extension.after(build) if self.extension else None
            self._programs[formulation] = Program.of(self.pinned, formulation, extended)
        return self._programs[formulation]

    def program(self, formulation: str) -> Program:
        """Raises `Abandoned` if the time ends before it is built."""
        return self._programs.get(formulation) or self.budget.in_time(
            lambda: self.build(formulation)
        )

    def job(self, program: Program, seconds: float, **options: Any) -> Job:
        """For at most `seconds` of the time that is left; by default on one thread."""
        seconds = min(seconds, self.budget.seconds_left)
        options.setdefault("stop", self.budget.stop)
        return Job(program, seconds, self.log.file, **options)
