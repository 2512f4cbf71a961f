"""The instance and the plan as they stand later, if the plan is kept until then."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import dates, field_values, is_given, without_commitments
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.state import State
from mirp_linopy.formats.plans import checked_plan
from mirp_linopy.formats.tables.cells import as_text
from mirp_linopy.operations.lengthening import lengthened
from mirp_linopy.problems import PROBLEMS, get_problem, problem_of, validate
from mirp_linopy.problems.contract import Problem

# Subtracting a whole number leaves noise in the last digits of a time.
TIME_DIGITS = 12


def advance_plan(plan: Plan, now: int, horizon: int | None = None, place: str = "the plan") -> Plan:
    """The calls still to come at the start of period `now`, on the instance as it stands then."""
    problem = require_state(plan.instance, place)
    length = int(plan.instance.horizon)
    _require_times(plan.instance, now, horizon, place)
    full = problem.complete(plan.instance)
    _require_kept_until(plan, problem, full, now, place)
    assert problem.state_at
    state = problem.state_at(full, plan.calls, now)
    longer, assumed = lengthened(plan.instance, now + horizon if horizon else length, now)
    instance = moved_on(longer, state, now)
    validate(instance, lambda fault: f"{place}, at period {now}")
    rest = checked_plan(instance, calls_to_come(plan.calls, state, now))
    spent = {"spent": sum(state.spent.values()), "spent_on": dict(state.spent)}
    return replace(rest, notes=assumed, run={**rest.run, "method": "advance", "to": now, **spent})


def require_state(instance: xr.Dataset, place: str) -> Problem:
    """The instance's problem, if its plans can be advanced."""
    problem = problem_of(instance)
    if not problem.state_at:
        able = " or ".join(name for name in PROBLEMS if get_problem(name).state_at)
        raise InputError(
            f"{place}: {problem.name} has no fields for a call or a hire that is under way, so its "
            f"plans cannot be advanced. Plan with the problem {able}."
        )
    return problem


def moved_on(instance: xr.Dataset, state: State, now: int) -> xr.Dataset:
    """`instance` from period `now` on, beginning in `state`."""
    later = instance.isel(time=slice(now, None))
    later = later.assign_coords(time=np.arange(later.sizes["time"]))
    later = later.assign(state.fields).assign(horizon=float(later.sizes["time"]))
    later = later.drop_vars([name for name in state.fields if not is_given(later[name]).any()])
    if start := field_values(instance, "start_date").item():
        hours = now * float(field_values(instance, "period_hours"))
        date = datetime.fromisoformat(start) + timedelta(hours=hours)
        later["start_date"] = (), np.array(as_text(date), object)
    else:
        later["periods_gone"] = field_values(instance, "periods_gone") + float(now)
    if "commitment" not in later.dims:
        return later
    if "earliest" in later:
        later["earliest"] = (later.earliest - now).clip(min=0).round(TIME_DIGITS)
    if "latest" in later:
        later["latest"] = later.latest - now
    return without_commitments(later, xr.DataArray(state.met))


def calls_to_come(calls: pd.DataFrame, state: State, now: int) -> pd.DataFrame:
    rest = calls[state.to_come].reset_index(drop=True)
    times = (rest[["start", "departure"]] - now).clip(lower=0).round(TIME_DIGITS)
    return rest.assign(start=times.start, departure=times.departure)


def _require_times(instance: xr.Dataset, now: int, horizon: int | None, place: str) -> None:
    length = int(instance.horizon)
    span = f"It runs from period 0 to {length}"
    if (ends := dates(instance, [0, length])) is not None:
        span += f", or {ends[0]:%Y-%m-%d %H:%M} to {ends[1]:%Y-%m-%d %H:%M}"
    if now < 0:
        raise InputError(
            f"{place}: period {now} is before the plan begins. {span}. Give a later time."
        )
    if now > length:
        raise InputError(
            f"{place}: period {now} is after the plan ends. {span}. Give an earlier time."
        )
    if now == length and horizon is None:
        raise InputError(
            f"{place}: no time is left at period {now}, where the plan ends. Give an earlier "
            "time, or a horizon for the new instance."
        )
    if horizon is not None and horizon < (least := max(length - now, 1)):
        raise InputError(
            f"{place}: horizon {horizon} is the whole length of the new instance, in which "
            f"{length - now} periods of the plan are left. Use {least} or more."
        )


def _require_kept_until(
    plan: Plan, problem: Problem, full: xr.Dataset, now: int, place: str
) -> None:
    """What goes wrong later is left for the next plan to mend."""
    if plan.verdict is None:
        raise InputError(f"{place}: the solve found no plan to keep. Solve again, and give that.")
    broken = [
        violation
        for violation in problem.check(full, plan.calls).violations
        # A commitment's time is the last at which it could be met.
        if not violation.time > now - (violation.rule != "commitment") * 1e-9
    ]
    if broken:
        raise InputError(
            f"{place}: cannot be kept until period {now}, as it breaks a rule by then. Mend the "
            "plan, or give an earlier time.",
            *(f"  {violation}" for violation in broken),
        )
