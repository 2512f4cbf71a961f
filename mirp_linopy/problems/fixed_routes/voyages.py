"""What all four formulations share. Equation numbers are those of Jiang and Grossmann."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.problems.contract import Values
from mirp_linopy.problems.fixed_routes.visits import EVENTS, at_port, by_port, terms, visits_of

CALL_COLUMNS = ("vessel", "port", "product", "start", "departure", "quantity")


def add_voyages(model: linopy.Model, instance: xr.Dataset) -> xr.Dataset:
    """Each vessel's times, cargo and cost, and the stock at both ends. Returns the visits."""
    visits = visits_of(instance)
    model.parameters = xr.Dataset({"visit_vessel": visits.vessel_at, "visit_call": visits.call_at})
    model.add_variables(visits.min_quantity, visits.largest_quantity, name="quantity")
    time_calls(model, instance, visits)
    carry_cargo(model, visits)
    add_cost(model, visits)
    moved = by_port(terms(model, "quantity"), instance, visits)
    add_stock(model, instance, "stock_opening", 0 * moved)
    add_stock(model, instance, "stock_closing", instance.rate * float(instance.horizon) - moved)
    return visits


def time_calls(model: linopy.Model, instance: xr.Dataset, visits: xr.Dataset) -> None:
    """(8)-(14), (68)-(75): a vessel sails, waits, prepares, pumps and leaves at once."""
    start, pumping, departure = (
        model.add_variables(*window(visits, event), name=event) for event in EVENTS
    )
    # A vessel leaves its start port when it likes, so it never waits at its first call.
    longest = visits.max_wait.clip(max=float(instance.horizon)) * ~visits.is_first
    wait = model.add_variables(0, longest, name="wait")
    arrival = previous(model, "departure", visits) + visits.leg_in
    model.add_constraints(start - wait - arrival == 0, name="arrival", mask=~visits.is_first)
    model.add_constraints(pumping - start == visits.preparation_time, name="preparation")
    duration = model.variables["quantity"] / visits.pump_rate
    model.add_constraints(departure - pumping - duration == 0, name="pumping_time")
    in_time = departure <= float(instance.horizon) - visits.leg_out
    model.add_constraints(in_time, name="horizon", mask=visits.is_last)


def carry_cargo(model: linopy.Model, visits: xr.Dataset) -> None:
    """(26), (27), (33), (84), (85), (88): `cargo` is on board when the vessel leaves a call."""
    cargo = model.add_variables(visits.heel, visits.capacity, name="cargo")
    change = visits.direction * model.variables["quantity"]
    opening = visits.opening_cargo * visits.is_first
    model.add_constraints(
        cargo - previous(model, "cargo", visits) - change == opening, name="cargo_balance"
    )


def add_cost(model: linopy.Model, visits: xr.Dataset) -> None:
    """(34), (106): sailing, by the leg and by the load; waiting; and time at the berth."""
    # Model files carry no constant, so what the routes fix is the cost of a column held at 1.
    routes = model.add_variables(1, 1, name="routes")
    first_load = visits.is_first * visits.opening_cargo * visits.load_cost * visits.leg_in
    variables = model.variables
    by_call = (
        visits.load_cost * visits.leg_out * variables["cargo"]
        + visits.waiting_cost * variables["wait"]
        + visits.berth_cost / visits.pump_rate * variables["quantity"]
    )
    fixed = visits.leg_cost + first_load + visits.berth_cost * visits.preparation_time
    model.add_objective(by_call.sum() + float(fixed.sum()) * routes)


def add_stock(
    model: linopy.Model,
    instance: xr.Dataset,
    name: str,
    unmoved: linopy.LinearExpression,
    mask: xr.DataArray | None = None,
) -> None:
    """(15)-(25), (76)-(83), (99)-(101): stock within its limits at some moments of each port.

    `unmoved` is what the port has produced or consumed by then, less what vessels have moved.
    """
    grid = xr.zeros_like(unmoved.const).transpose("port", ...)
    mask = (grid == 0) & (instance.direction != 0) & (True if mask is None else mask)
    model.add_variables(grid + instance.min_stock, grid + instance.max_stock, name=name, mask=mask)
    balance = terms(model, name) - instance.direction * unmoved == instance.opening_stock
    model.add_constraints(balance, name=f"{name}_balance", mask=mask)


def tie_times(
    model: linopy.Model,
    visits: xr.Dataset,
    event: str,
    times: str,
    assigned: str,
    dim: str,
) -> None:
    """(6), (7), (62)-(64): a visit's `event` is at the one of its port's `times` it is `assigned`.

    As a port's times are in order, each also bounds the events assigned before and after it.
    Each M is the widest that the two windows let the difference be.
    """
    own, (earliest, latest) = model.variables[event], window(visits, event)
    point = model.variables[times]
    lead = at_port(terms(model, times), visits) - own
    soonest, last = (at_port(limit.fillna(0), visits) for limit in (point.lower, point.upper))
    chosen, possible = terms(model, assigned), model.variables[assigned].labels >= 0
    later = sum_where(chosen, dim, np.greater)
    sooner = sum_where(chosen, dim, np.less)
    not_after = lead + (latest - soonest).clip(min=0) * later >= 0
    not_before = lead - (last - earliest).clip(min=0) * sooner <= 0
    model.add_constraints(not_after, name=f"{event}_not_after", mask=possible)
    model.add_constraints(not_before, name=f"{event}_not_before", mask=possible)


def sum_where(
    values: linopy.LinearExpression, dim: str, relation: np.ufunc
) -> linopy.LinearExpression:
    """For each place k along `dim`, the sum of `values` at the places j with relation(j, k)."""
    place = values.indexes[dim].to_numpy()
    weights = xr.DataArray(relation(place[:, None], place) * 1.0, {"summed": place, dim: place})
    return values.rename({dim: "summed"}) @ weights


def window(visits: xr.Dataset, event: str) -> tuple[xr.DataArray, xr.DataArray]:
    return visits.earliest.sel(event=event, drop=True), visits.latest.sel(event=event, drop=True)


def previous(model: linopy.Model, name: str, visits: xr.Dataset) -> linopy.LinearExpression:
    """A variable at the call before on the same route; 0 at a first call."""
    return terms(model, name).shift(visit=1).fillna(0) * (1.0 * ~visits.is_first)


def decode(instance: xr.Dataset, model: linopy.Model, values: Values) -> pd.DataFrame:
    visits = visits_of(instance)
    vessel = visits.vessel_at.values
    start, departure, quantity = (
        pd.Series(values[name].values).round(9).clip(lower=0) + 0.0
        for name in ("start", "departure", "quantity")
    )
    calls = {
        "vessel": instance.vessel.values[vessel],
        "port": instance.port.values[visits.port_at.values],
        "product": instance["product"].item(),
        "start": start.groupby(vessel).cummax(),  # A solver's noise must not reorder a route.
        "departure": departure,
        "quantity": quantity,
    }
    return table(CALL_COLUMNS, calls)


def encode(
    instance: xr.Dataset, visits: xr.Dataset, calls: pd.DataFrame
) -> dict[str, xr.DataArray]:
    """The times and quantity of each visit. Empty if `calls` do not follow the routes."""
    vessel = instance.indexes["vessel"].get_indexer(calls.vessel)
    order = np.lexsort((calls.start, vessel))
    port = instance.indexes["port"].get_indexer(calls.port)
    if not np.array_equal([vessel[order], port[order]], [visits.vessel_at, visits.port_at]):
        return {}
    values = {
        name: visits.leg_in.copy(data=calls[name].to_numpy()[order])
        for name in ("start", "departure", "quantity")
    }
    return values | {"pumping": values["start"] + visits.preparation_time}
