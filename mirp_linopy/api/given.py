"""What the verbs take: paths, instances and plans, in each of their forms."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.formats import netcdf

File = str | PathLike[str]
AnyInstance = xr.Dataset | Mapping[str, Any] | Plan | File
AnyPlan = Plan | Verdict | File
AnyCalls: TypeAlias = AnyPlan | pd.DataFrame | Iterable[Mapping[str, Any]] | Mapping[str, Any]


def as_path(given: object) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(
            f"A value of type {type(given).__name__} is not a path. Give one, as text."
        )
    return Path(given)


def plan_source(given: AnyCalls) -> Any:
    """A plan, its path, or port calls as they were given."""
    return plan_or_path(given) if isinstance(given, Plan | Verdict | str | PathLike) else given


def plan_or_path(given: object) -> Plan | Path:
    if isinstance(given, str | PathLike):
        return Path(given)
    if isinstance(given, Verdict) and given.plan is None:
        raise InputError("This verdict belongs to a plan. Give that plan, or what `check` returns.")
    if isinstance(plan := given.plan if isinstance(given, Verdict) else given, Plan):
        return plan
    raise InputError(
        f"A value of type {type(given).__name__} is not a plan. Give what `solve` or `check` "
        "returns, or the path of a plan.nc."
    )


def as_plan(given: object) -> Plan:
    plan = plan_or_path(given)
    return plan if isinstance(plan, Plan) else netcdf.read_plan(plan)


def spare(source: object, target: File) -> None:
    """Refuse to write over an input."""
    if isinstance(source, str | PathLike) and Path(source).resolve() == as_path(target).resolve():
        raise InputError(f"{target}: is also the input, which would be lost. Name another file.")
