"""What the verbs take: paths, instances and plans, in each of their forms."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.paths import user_path
from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.atomic import require_writable

File = str | PathLike[str]
AnyInstance = xr.Dataset | Mapping[str, Any] | Plan | File
AnyPlan = Plan | Verdict | File
AnyCalls: TypeAlias = AnyPlan | pd.DataFrame | Iterable[Mapping[str, Any]] | Mapping[str, Any]


def as_path(given: object) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(
            f"A value of type {type(given).__name__} is not a path. Give one, as text."
        )
    return user_path(given)


def plan_source(given: AnyCalls) -> Any:
    """A plan, its path, or port calls as they were given."""
    return plan_or_path(given) if isinstance(given, Plan | Verdict | str | PathLike) else given


def plan_or_path(given: object) -> Plan | Path:
    if isinstance(given, str | PathLike):
        return user_path(given)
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
    if isinstance(plan, Plan):
        return plan
    if plan.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xlsm", ".ods", ".xls"):
        raise InputError(
            f"{given}: is not a plan with its instance, as a .nc file is. If it holds port calls, "
            f"run `mirp check INSTANCE {given} -o plan.nc`, and give plan.nc."
        )
    return netcdf.read_plan(plan)


def plan_with_calls(given: object) -> Plan:
    """A plan that has a verdict, though perhaps not a good one."""
    if (plan := as_plan(given)).verdict is None:
        place = given if isinstance(given, str | PathLike) else plan.instance.attrs["name"]
        raise InputError(f"{place}: has no calls, as its solve found no plan. Give another plan.")
    return plan


def checked_output(output: File | None, suffixes: Sequence[str], *inputs: object) -> Path | None:
    """The path of `output`, if it is given, once it is known to be fit to write."""
    if output is None:
        return None
    for source in inputs:
        spare(source, output)
    if (path := as_path(output)).suffix.lower() not in suffixes:
        choices = f"{', '.join(suffixes[:-1])} or {suffixes[-1]}"
        raise InputError(f"{output}: is no format for this result. End it in {choices}.")
    require_writable(path)
    return path


def spare(source: object, target: File) -> None:
    """Refuse to write over an input."""
    if not isinstance(source, str | PathLike):
        return
    try:
        same = as_path(source).resolve() == as_path(target).resolve()
    except OSError:  # A name such as CON on Windows, which the writer refuses.
        return
    if same:
        raise InputError(f"{target}: is also the input, which would be lost. Name another file.")
