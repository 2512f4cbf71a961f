"""The verb that moves an instance on in time."""

from datetime import date, datetime, time
from numbers import Integral, Real
from os import PathLike

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.api.given import AnyPlan, File, as_path, as_plan, spare
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Plan
from mirp_linopy.formats.atomic import require_writable
from mirp_linopy.formats.instances import write_instance
from mirp_linopy.formats.results import spare_instance
from mirp_linopy.formats.tables.cells import Cell, CellError, Notation, as_cell
from mirp_linopy.formats.tables.labels import Calendar

REST_SUFFIXES = (".nc", ".csv", ".xlsx")


def advance(
    plan: AnyPlan,
    output: File | None = None,
    *,
    to: int | str | date,
    rest: File | None = None,
    horizon: int | None = None,
) -> Plan:
    """The calls still to come at a later time, with the instance as it would stand then.

    The result's `instance` begins at that time. Its `run["spent"]` is the cost so far, and its
    `notes` say what was assumed for any added periods.

    plan: a `Plan` or a plan.nc, which is taken to be kept until then.
    output: the file for the new instance, in any instance format.
    to: the period, or the date at which a period begins.
    rest: a .nc, .csv or .xlsx file for the calls still to come.
    horizon: the length of the new instance. By default, what is left of the old one.
    """
    from mirp_linopy.formats.plans import write_plan
    from mirp_linopy.operations.advance import advance_plan

    place = str(plan) if isinstance(plan, str | PathLike) else "the plan"
    _require_files(plan, output, rest)
    if horizon is not None and (isinstance(horizon, bool) or not isinstance(horizon, Integral)):
        raise InputError(f"horizon cannot be {horizon!r}. Give a whole number of periods.")
    old = as_plan(plan)
    later = advance_plan(old, _period(old.instance, to, place), horizon, place)
    if output is not None:
        write_instance(later.instance, as_path(output))
    if rest is not None:
        write_plan(later, as_path(rest))
    return later


def _require_files(plan: AnyPlan, output: File | None, rest: File | None) -> None:
    if output is not None:
        spare(plan, output)
    if rest is None:
        return
    spare(plan, rest)
    path = as_path(rest)
    if path.suffix.lower() not in REST_SUFFIXES:
        raise InputError(f"{rest}: is no format for the calls. End it in .nc, .csv or .xlsx.")
    if output is not None and path.resolve().is_relative_to(as_path(output).resolve()):
        raise InputError(
            f"{rest}: is where the new instance goes. Name another file for the calls."
        )
    require_writable(path)
    if path.suffix.lower() == ".xlsx":  # Now, or the instance would be written without its calls.
        spare_instance(path)


def _period(instance: xr.Dataset, to: object, place: str) -> int:
    start, hours = (field_values(instance, name).item() for name in ("start_date", "period_hours"))
    try:
        return Calendar(start, hours).period(_cell(to), Notation())
    except CellError as error:
        raise InputError(f"{place}: cannot be advanced, as {error}") from None


def _cell(to: object) -> Cell:
    if isinstance(to, np.datetime64):
        to = pd.Timestamp(to).to_pydatetime()
    if isinstance(to, date):
        return to if isinstance(to, datetime) else datetime.combine(to, time())
    if isinstance(to, Real) and not isinstance(to, bool):
        return float(to)
    if isinstance(to, str) and to.strip():
        return as_cell(to)
    raise CellError(f"{to!r} is no time. Give a period, as 7, or a date, as 2027-01-31.")
