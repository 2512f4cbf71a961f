"""Replays a plan under random leg times, port delays and rates. It shares no code with the checker.

`schedule` turns a plan into arrays, `runs` draws what chance does to it, `kernel` plays that out,
and `risks` sums up many runs.
"""

import logging
from collections.abc import Mapping
from numbers import Integral, Real

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.settings import MOST_RUNS, Settings
from mirp_linopy.operations.stress.risks import measure_risks
from mirp_linopy.operations.stress.runs import Run, sample_run
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems import problem_of

__all__ = ["Run", "require_spreads", "sample_run", "stress_plan", "with_spreads"]

logger = logging.getLogger(__name__)


def stress_plan(plan: Plan, runs: int, seed: int, threads: int) -> xr.Dataset:
    require_spreads(plan.instance, "stress")
    if not (isinstance(runs, Integral) and 1 <= runs <= MOST_RUNS):
        raise InputError(f"runs cannot be {runs}. Use a whole number from 1 to {MOST_RUNS:,}.")
    Settings(seed=seed, threads=threads)
    name = plan.instance.attrs["name"]
    if not plan.feasible:
        logger.warning("%s: the plan is not feasible, so it has risks even without spreads.", name)
    schedule = make_schedule(problem_of(plan.instance).complete(plan.instance), plan.calls)
    return measure_risks(schedule, runs, seed, threads).assign_attrs(name=name, seed=seed)


def require_spreads(instance: xr.Dataset, verb: str) -> None:
    if "leg_spread" not in (problem := problem_of(instance)).fields:
        raise InputError(
            f"{instance.attrs['name']}: {verb} works only for the problem `general`, as "
            f"{problem.name} has no rule for a vessel that is late. Plan with that problem."
        )


def with_spreads(instance: xr.Dataset, spreads: Mapping[str, float | None]) -> xr.Dataset:
    """Each spread that is given replaces the instance's own, everywhere."""
    given = {name: value for name, value in spreads.items() if value is not None}
    for name, value in given.items():
        field = FIELDS[name]
        if not (isinstance(value, Real) and 0 <= value <= field.most):
            unit = ", as 0.1 for 10 %" if field.unit == "share" else f" {field.unit}"
            raise InputError(f"{name} cannot be {value}. Use 0 to {field.most:,}{unit}.")
    return instance.assign({name: float(value) for name, value in given.items()})
