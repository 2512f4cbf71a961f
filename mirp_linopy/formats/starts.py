"""A plan in any format as the start of a solve. It need not fit the instance any more."""

from pathlib import Path

import xarray as xr

from mirp_linopy.core.plan import Plan
from mirp_linopy.core.start import Start
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.calls.earlier import conform_earlier, read_earlier
from mirp_linopy.formats.plans import CALL_TABLES, Source, checked_plan
from mirp_linopy.problems import problem_of


def read_start(instance: xr.Dataset, source: Source, formulation: str | None) -> Start:
    place = str(source) if isinstance(source, Path) else "the plan"
    if isinstance(source, Path) and source.suffix.lower() == ".nc":
        source = netcdf.read_plan(source)
    if isinstance(source, Plan):
        calls = source.calls
        if problem_of(source.instance) is not problem_of(instance):
            calls = conform_earlier(calls, instance, place)[1]
        return Start.of(source.instance, calls, instance)
    if not isinstance(source, Path):
        return Start(*conform_earlier(source, instance, place), instance)
    if source.suffix.lower() in CALL_TABLES:
        return Start(*read_earlier(source, instance), instance)
    return Start(instance, checked_plan(instance, source, formulation).calls, instance)
