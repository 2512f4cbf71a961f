"""The few facts of a plan that tables need, read without loading the rest of its file."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from mirp_linopy.core.instance import field_values
from mirp_linopy.core.limits import MOST_CELLS
from mirp_linopy.core.plan import Plan
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.netcdf_file import open_netcdf

Tank = tuple[str, str]  # port, product

TIMELINE = ("timeline/vessel", "timeline/start", "timeline/activity")
TANKS = ("stock/stock", "instance/role", "instance/rate", "stock/port", "stock/product")


@dataclass(frozen=True)
class Outline:
    """Without a feasible plan, there are no `voyages` and no `lowest_stocks`."""

    name: str
    problem: str
    horizon: int
    status: str
    objective: float
    bound: float
    run: Mapping[str, Any]
    voyages: int | None = None
    lowest_stocks: Mapping[Tank, float] = field(default_factory=dict)


def loaded(plan: Plan | Path) -> Plan:
    return plan if isinstance(plan, Plan) else netcdf.read_plan(plan)


def outline(plan: Plan | Path) -> Outline:
    if isinstance(plan, Plan):
        return _of_plan(plan)
    with suppress(LookupError, ValueError), open_netcdf(plan) as file:
        if _is_ordinary(file):
            return _of_file(file)
    return _of_plan(netcdf.read_plan(plan))  # It copes, or says what is wrong.


def _of_plan(plan: Plan) -> Outline:
    name, problem = plan.instance.attrs["name"], plan.instance.attrs["problem"]
    head = (name, problem, int(plan.instance.horizon), plan.status, plan.objective, plan.bound)
    if not (plan.feasible and plan.verdict):
        return Outline(*head, plan.run)
    timeline, stock = plan.verdict.timeline, plan.verdict.stock
    role, rate = (field_values(plan.instance, name).variable for name in ("role", "rate"))
    return Outline(
        *head,
        plan.run,
        _voyages(*(timeline[name].to_numpy() for name in ("vessel", "start", "activity"))),
        _lowest(stock.variable, role, rate, stock.port, stock["product"]),
    )


def _is_ordinary(file: netCDF4.Dataset) -> bool:
    cells = max(
        file[name].size for name in (*TIMELINE, *TANKS) if name.split("/")[0] in file.groups
    )
    return file.__dict__["format_version"] <= netcdf.FORMAT_VERSION and cells <= MOST_CELLS


def _of_file(file: netCDF4.Dataset) -> Outline:
    header = file.__dict__
    head = (
        *(header["name"], header["problem"], int(header["horizon"]), header["status"]),
        *(float(header["objective"]), float(header["bound"]), json.loads(header["run"])),
    )
    if header["status"] not in ("optimal", "feasible"):
        return Outline(*head)
    timeline = (np.asarray(file[name][...]) for name in TIMELINE)
    tanks = (xr.Variable(file[name].dimensions, np.asarray(file[name][...])) for name in TANKS)
    return Outline(*head, _voyages(*timeline), _lowest(*tanks))


def _voyages(vessels: np.ndarray, starts: np.ndarray, activities: np.ndarray) -> int:
    """How often a vessel begins to discharge a cargo, however many calls that then takes."""
    order = np.lexsort((starts, vessels.astype(str)))
    working = order[np.isin(activities[order], ("loading", "discharging"))]
    vessel, discharges = vessels[working], activities[working] == "discharging"
    continues = discharges[1:] & discharges[:-1] & (vessel[1:] == vessel[:-1])
    return int(discharges.sum() - continues.sum())


def _lowest(
    stock: xr.Variable, role: xr.Variable, rate: xr.Variable, ports: Any, products: Any
) -> dict[Tank, float]:
    """Only of tanks with a demand: elsewhere, an empty tank harms nobody."""
    lowest = stock.min("moment").transpose("port", "product")
    drawn_on = (rate > 0).any([dim for dim in rate.dims if dim == "time"])
    supplied = ((role == "discharging") & drawn_on).set_dims(dict(lowest.sizes))
    port, product = np.nonzero(supplied.values)
    tanks = zip(ports.values[port].tolist(), products.values[product].tolist(), strict=True)
    return dict(zip(tanks, lowest.values[port, product].tolist(), strict=True))
