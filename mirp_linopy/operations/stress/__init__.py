"""Replays a plan under random leg times, port delays and rates. It shares no code with the checker.

`schedule` turns a plan into arrays, `runs` draws what chance does to it, `kernel` plays that out,
and `risks` sums up many runs.
"""

import logging
from numbers import Integral

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.settings import MOST_RUNS, Settings
from mirp_linopy.operations.stress.risks import measure_risks
from mirp_linopy.operations.stress.runs import Run, sample_run
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems import problem_of

__all__ = ["Run", "require_spreads", "sample_run", "stress_plan"]

logger = logging.getLogger(__name__)


def stress_plan(plan: Plan, runs: int, seed: int, threads: int) -> xr.Dataset:
    require_spreads(plan.instance, "stress")
    if not (isinstance(runs, Integral) and 1 <= runs <= MOST_RUNS):
        raise InputError(f"runs cannot be {runs}. Use a whole number from 1 to {MOST_RUNS:,}.")
    Settings(seed=seed, threads=threads)
    name = plan.instance.attrs["name"]
    if not plan.feasible:
        logger.warning("%s: the plan is not feasible, even without spreads.", name)
    schedule = make_schedule(problem_of(plan.instance).complete(plan.instance), plan.calls)
    assert plan.verdict
    risks = measure_risks(schedule, runs, seed, threads)
    return risks.assign_attrs(name=name, seed=seed, planned_cost=plan.verdict.objective)


def require_spreads(instance: xr.Dataset, verb: str) -> None:
    if "leg_spread" not in (problem := problem_of(instance)).fields:
        raise InputError(
            f"{instance.attrs['name']}: {verb} works only for the problem `general`, as "
            f"{problem.name} has no rule for a vessel that is late. Plan with that problem."
        )
