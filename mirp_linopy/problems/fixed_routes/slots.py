"""Models S and RS: each port serves its calls one by one, in as many slots as it has calls."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.fixed_routes import voyages
from mirp_linopy.problems.fixed_routes.visits import (
    at_port,
    by_port,
    in_order,
    places,
    ranks,
    terms,
    visits_of,
)
from mirp_linopy.problems.fixed_routes.voyages import sum_where, window

SLOT_ENDS = ("start", "departure")


def slots(model: linopy.Model, instance: xr.Dataset) -> None:
    """S: big-M rows tie a call's times to its slot's."""
    visits = add_slots(model, instance)
    for event in SLOT_ENDS:
        voyages.tie_times(model, visits, event, f"slot_{event}", "takes", "slot")
        # Valid because every slot is taken: the slots' times are the calls' times, reordered.
        total = by_port(terms(model, event), instance, visits)
        reordered = terms(model, f"slot_{event}").sum("slot") - total == 0
        model.add_constraints(reordered, name=f"{event}_total")


def slots_reformulated(model: linopy.Model, instance: xr.Dataset) -> None:
    """RS, (42), (52), (54): a call's start is split over the slots, and a slot sums the shares.

    Departures need no split, as a slot is already as long as the call that takes it.
    """
    visits = add_slots(model, instance)
    slot, (earliest, latest) = model.variables["slot_start"], window(visits, "start")
    least = np.maximum(earliest, at_port(slot.lower.fillna(0), visits))
    most = np.minimum(latest, at_port(slot.upper.fillna(0), visits))
    shares = by_port(split(model, "start", least, most), instance, visits)
    summed = terms(model, "slot_start") - shares == 0
    model.add_constraints(summed, name="start_of_slot", mask=slot.labels >= 0)


def add_slots(model: linopy.Model, instance: xr.Dataset) -> xr.Dataset:
    """All but the tie between the times of calls and of slots. Returns the visits."""
    refuse_parallel_docks(instance)
    visits = voyages.add_voyages(model, instance)
    possible = places(visits, ("start",), "slot").squeeze("event", drop=True)
    model.add_variables(coords=possible.coords, binary=True, name="takes", mask=possible)
    for event in SLOT_ENDS:
        soonest, last = (in_order(instance, visits, t, "slot") for t in window(visits, event))
        exists = soonest.notnull()
        model.add_variables(soonest.fillna(0), last.fillna(0), name=f"slot_{event}", mask=exists)
    takes = terms(model, "takes")
    start, departure = (terms(model, f"slot_{event}") for event in SLOT_ENDS)
    model.add_constraints(takes.sum("slot") == 1, name="one_slot")  # (3)
    model.add_constraints(
        by_port(takes, instance, visits) == 1, name="one_call", mask=exists
    )  # (4)
    in_turn = start - departure.shift(slot=1).fillna(0) >= 0
    model.add_constraints(in_turn, name="slot_order", mask=exists & (exists.slot > 0))  # (1)

    quantity = split(model, "quantity", visits.min_quantity, visits.largest_quantity)
    pumping = start + by_port(takes * visits.preparation_time, instance, visits)
    pumped = by_port(quantity / visits.pump_rate, instance, visits)
    model.add_constraints(departure - pumping - pumped == 0, name="slot_length", mask=exists)  # (2)

    # Stock turns only where pumping begins and ends, so limits there hold throughout.
    moved = by_port(quantity, instance, visits)
    before, after = sum_where(moved, "slot", np.less), sum_where(moved, "slot", np.less_equal)
    voyages.add_stock(model, instance, "stock_pumping", instance.rate * pumping - before, exists)
    voyages.add_stock(model, instance, "stock_departure", instance.rate * departure - after, exists)
    return visits


def split(
    model: linopy.Model, name: str, least: xr.DataArray, most: xr.DataArray
) -> linopy.LinearExpression:
    """(29), (30), (54): the variable `name` in the slot that a call takes, else 0."""
    takes, possible = terms(model, "takes"), model.variables["takes"].labels >= 0
    model.add_variables(0, possible * most, name=f"{name}_in_slot", mask=possible)
    share = terms(model, f"{name}_in_slot")
    model.add_constraints(share.sum("slot") - model.variables[name] == 0, name=f"{name}_split")
    model.add_constraints(share - most * takes <= 0, name=f"most_{name}", mask=possible)
    model.add_constraints(
        share - least * takes >= 0, name=f"least_{name}", mask=possible & (least > 0)
    )
    return share


def refuse_parallel_docks(instance: xr.Dataset) -> None:
    parallel = instance.port[(instance.berths > 1) & instance.port.isin(instance.route)].values
    if parallel.size:
        raise InputError(
            f'{instance.attrs["name"]}: port "{parallel[0]}" has parallel docks (berths above 1), '
            "which time slots cannot model. Use the formulation events or discrete."
        )


def encode(instance: xr.Dataset, model: linopy.Model, calls: pd.DataFrame) -> Values:
    visits = visits_of(instance)
    if not (values := voyages.encode(instance, visits, calls)):
        return {}
    middle = (values["start"] + values["departure"]).values / 2
    slot = visits.port_at.copy(data=ranks(visits.port_at.values, middle.round(7)))
    return values | {"takes": 1.0 * (slot == model.variables["takes"].labels.slot)}
