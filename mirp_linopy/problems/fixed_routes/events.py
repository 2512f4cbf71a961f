"""Model E: each port has a point in time for every start, start of pumping and departure."""

from functools import reduce
from itertools import pairwise
from operator import add

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.fixed_routes import voyages
from mirp_linopy.problems.fixed_routes.visits import (
    EVENTS,
    at_port,
    by_port,
    in_order,
    places,
    ranks,
    terms,
    visits_of,
)
from mirp_linopy.problems.fixed_routes.voyages import sum_where


def events(model: linopy.Model, instance: xr.Dataset) -> None:
    visits = voyages.add_voyages(model, instance)
    exists = add_points(model, instance, visits)
    order_events(model, instance, visits, exists)
    pump_between_points(model, instance, visits, exists)


def add_points(model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset) -> xr.DataArray:
    """(58)-(64), (66): events and points are matched one to one. Returns which points exist."""
    soonest, last = (
        in_order(instance, visits, t, "point") for t in (visits.earliest, visits.latest)
    )
    exists = soonest.notnull()
    model.add_variables(soonest.fillna(0), last.fillna(0), name="point_time", mask=exists)
    time = terms(model, "point_time")
    in_turn = time - time.shift(point=1).fillna(0) >= 0
    model.add_constraints(in_turn, name="point_order", mask=exists & (exists.point > 0))
    for event, possible in possible_points(visits).items():
        model.add_variables(coords=possible.coords, binary=True, name=f"{event}_at", mask=possible)
        model.add_constraints(terms(model, f"{event}_at").sum("point") == 1, name=f"one_{event}")
        voyages.tie_times(model, visits, event, "point_time", f"{event}_at", "point")
    taken, times = (
        by_port(reduce(add, [terms(model, event + suffix) for event in EVENTS]), instance, visits)
        for suffix in ("_at", "")
    )
    model.add_constraints(taken == 1, name="one_event", mask=exists)
    model.add_constraints(time.sum("point") - times == 0, name="time_total")
    return exists


def possible_points(visits: xr.Dataset) -> dict[str, xr.DataArray]:
    """At a single dock no other event falls within a call, so its events take three in a row."""
    fits = places(visits, EVENTS, "point")
    point = fits.point
    slots = places(visits, ("start",), "slot").squeeze("event", drop=True)
    in_slot = slots.isel(slot=point // len(EVENTS)).drop_vars("slot")
    return {
        event: fits.sel(event=event, drop=True).where(
            visits.berths > 1, in_slot & (point % len(EVENTS) == number)
        )
        for number, event in enumerate(EVENTS)
    }


def order_events(
    model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset, exists: xr.DataArray
) -> None:
    """(65) after every point; and a call's events take their points in order."""
    for earlier, later in pairwise(EVENTS):
        before = sum_where(terms(model, f"{earlier}_at"), "point", np.less)
        possible = model.variables[f"{later}_at"].labels >= 0
        model.add_constraints(
            happened(model, later) - before <= 0, name=f"{later}_follows", mask=possible
        )
    berthed = by_port(happened(model, "start") - happened(model, "departure"), instance, visits)
    model.add_constraints(berthed <= instance.berths, name="berth_limit", mask=exists)


def pump_between_points(
    model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset, exists: xr.DataArray
) -> None:
    """(78), (79): a call `pumps` for all or none of the time from a point to the next."""
    time, point = terms(model, "point_time"), model.variables["point_time"]
    length = at_port(time.shift(point=-1).fillna(0) - time, visits)
    longest = at_port((point.upper.shift(point=-1) - point.lower).fillna(0), visits).clip(min=0)
    began, ends = (model.variables[f"{event}_at"].labels >= 0 for event in EVENTS[1:])
    possible = (began.cumsum("point") > 0) & (ends.cumsum("point") < ends.sum("point"))
    possible &= (visits.berths > 1) | began
    most = np.minimum(longest, visits.largest_quantity / visits.pump_rate)
    model.add_variables(0, most, name="pumps", mask=possible)
    pumps, active = terms(model, "pumps"), happened(model, "pumping") - happened(model, "departure")
    model.add_constraints(pumps - most * active <= 0, name="pumps_if_active", mask=possible)
    model.add_constraints(pumps - length <= 0, name="pumps_within", mask=possible)
    # With the two rows above, this leaves a call no choice but to pump whenever it is active.
    moved = visits.pump_rate * pumps
    model.add_constraints(moved.sum("point") - model.variables["quantity"] == 0, name="pumped")
    before = sum_where(by_port(moved, instance, visits), "point", np.less)
    voyages.add_stock(model, instance, "stock", instance.rate * time - before, exists)


def happened(model: linopy.Model, event: str) -> linopy.LinearExpression:
    """1 from the point of each visit's `event` on."""
    return sum_where(terms(model, f"{event}_at"), "point", np.less_equal)


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    visits = visits_of(instance)
    if not (values := voyages.encode(instance, visits, calls)):
        return {}
    times = np.column_stack([values[event] for event in EVENTS])
    times = np.maximum.accumulate(times, axis=1).round(7)
    # Of events at one instant, those of calls that are leaving come first, to free their berths.
    middle = (times[:, 0] + times[:, -1]).repeat(len(EVENTS))
    point = ranks(visits.port_at.values.repeat(len(EVENTS)), times.ravel(), middle)
    points = model.variables["point_time"].labels.point
    return values | {
        f"{event}_at": 1.0 * (visits.port_at.copy(data=own) == points)
        for event, own in zip(EVENTS, point.reshape(times.shape).T, strict=True)
    }
