"""The model of multiproduct. Equation numbers are those of Maulana, Hanum and Bakhtiar (2019).

The paper keeps one cargo level for each vessel and period, and ties it to the arcs by big-M rows.
Here the cargo travels on the arcs: the plans are the same, and the relaxation is far tighter.
"""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems import network
from mirp_linopy.problems.balances import add_level
from mirp_linopy.problems.network import OUTSIDE, at_arcs
from mirp_linopy.problems.trade import alike, at_destination, is_sailing

OPERATION = ("vessel", "port", "product", "time")


def arc_flow(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1)-(26)."""
    present = add_routes(model, instance)
    hire_sisters_in_order(model, instance)
    add_operations(model, instance, present)
    limit_visits(model, instance)
    add_stock(model, instance)
    overage_cost = carry_cargo(model, instance)
    require_fewest_arrivals(model, instance)
    quantity = model.variables["quantity"].to_linexpr().fillna(0)
    netback = (instance.price * (instance.direction < 0) * quantity).sum()
    model.add_objective(voyage_cost(model, instance) + overage_cost - netback)  # (1)


def legs(instance: xr.Dataset) -> xr.DataArray:
    """A vessel may sail between any two ports that it may enter."""
    return instance.allowed & at_destination(instance.allowed) & (instance.port != instance.to_port)


def sisters(instance: xr.Dataset) -> np.ndarray:
    """A number for each vessel, shared by those that no rule or cost tells apart."""
    own = [str(name) for name, values in instance.items() if "vessel" in values.dims]
    return alike(instance, *(name for name in own if name != "vessel_class"))


def add_routes(model: linopy.Model, instance: xr.Dataset) -> linopy.LinearExpression:
    """(2)-(4): a hired vessel takes one path. Returns its presence by (vessel, port, time)."""
    anywhere = instance.start_port == ""
    at_start = (instance.start_port == instance.port) & (instance.start_time == instance.time)
    may_enter = at_start | (anywhere & instance.allowed & (instance.start_time <= instance.time))
    enters = may_enter.transpose("vessel", "port", "time").values
    first = np.where(enters.any(axis=2), enters.argmax(axis=2), instance.sizes["time"])
    joined = legs(instance)
    earliest = network.earliest_arrivals(instance, joined, first)
    model.parameters = arcs = network.make_arcs(instance, joined, earliest, np.argwhere(enters))

    sails = model.add_variables(coords=[arcs.indexes["arc"]], binary=True, name="sails")
    hired = model.add_variables(~instance.optional * 1.0, 1, integer=True, name="hired")
    present = network.entering(sails, instance, arcs)
    model.add_constraints(
        network.leaving(sails, instance, arcs) - present == 0, name="flow_balance"
    )
    sources = arcs.arc_vessel.where(arcs.arc_port == OUTSIDE, OUTSIDE)
    starts = network.total_by(sails, instance, vessel=sources)
    # A vessel that is paid for in any case need not appear, unless it is already in a port.
    must_start = instance.optional | at_start.any(["port", "time"])
    model.add_constraints(starts - hired == 0, name="one_path", mask=must_start)
    model.add_constraints(starts - hired <= 0, name="at_most_one_path", mask=~must_start)
    return present


def hire_sisters_in_order(model: linopy.Model, instance: xr.Dataset) -> None:
    """Of two optional sisters, the later is hired only with the earlier."""
    positions = pd.Series(range(instance.sizes["vessel"]))
    earlier = positions.groupby(sisters(instance)).shift(fill_value=OUTSIDE).to_numpy()
    follows = instance.optional & (earlier != OUTSIDE)
    if follows.any():
        hired = model.variables["hired"].to_linexpr()
        before = hired.isel(vessel=earlier).assign_coords(vessel=instance.indexes["vessel"])
        model.add_constraints(hired - before <= 0, name="sisters_in_order", mask=follows)


def largest_quantities(instance: xr.Dataset) -> xr.DataArray:
    """The most that one operation moves, given the port's limit, the hold, the draft and the tank."""
    loads = instance.direction > 0
    fullest, emptiest = (
        limit.shift(time=1).fillna(instance.opening_stock)
        for limit in (instance.max_stock, instance.min_stock)
    )
    tank = instance.rate + (fullest - instance.min_stock).where(
        loads, instance.max_stock - emptiest
    )
    draft = instance.max_cargo_out.where(loads, instance.max_cargo_in)
    most = draft.clip(max=instance.capacity).clip(max=instance.max_quantity).clip(max=tank)
    possible = (instance.direction != 0) & instance.allowed & (most >= instance.min_quantity)
    return most.where(possible, 0).transpose(*OPERATION)


def add_operations(
    model: linopy.Model, instance: xr.Dataset, present: linopy.LinearExpression
) -> None:
    """(8)-(13), (25), (26): a vessel at a berth moves each product within the port's limits."""
    most = largest_quantities(instance)
    possible = most > 0
    nodes = possible.any("product") * 1.0
    berthed = model.add_variables(0, nodes, integer=True, name="berthed")
    model.add_variables(0, xr.ones_like(most), integer=True, mask=possible, name="operates")
    model.add_variables(0, most, mask=possible, name="quantity")
    operates, quantity = _operations(model)
    model.add_constraints(berthed - present <= 0, name="presence")
    model.add_constraints(berthed.sum("vessel") <= instance.berths, name="berth_limit")
    model.add_constraints(operates - berthed <= 0, name="at_berth", mask=possible)
    model.add_constraints(quantity - most * operates <= 0, name="most_quantity", mask=possible)
    model.add_constraints(
        quantity - instance.min_quantity * operates >= 0,
        name="least_quantity",
        mask=possible & (instance.min_quantity > 0),
    )


def limit_visits(model: linopy.Model, instance: xr.Dataset) -> None:
    """(14), (15) for each vessel and product, and the port's limit for the whole fleet."""
    operates, _ = _operations(model)
    counts = {
        "operation_limit": (operates.sum("time"), instance.max_operations),
        "visit_limit": (model.variables["berthed"].sum(["vessel", "time"]), instance.max_visits),
    }
    for name, (count, most) in counts.items():
        if (limited := np.isfinite(most)).any():
            model.add_constraints(
                count <= np.floor(most.where(limited, 0)), name=name, mask=limited
            )


def add_stock(model: linopy.Model, instance: xr.Dataset) -> None:
    """(5), (6), (21), (22): stock follows the rate and the vessels, within its limits."""
    _, quantity = _operations(model)
    change = (-quantity.sum("vessel") + instance.rate) * instance.direction
    add_level(
        model, "stock", instance.opening_stock, instance.min_stock, instance.max_stock, change
    )


def carry_cargo(model: linopy.Model, instance: xr.Dataset) -> linopy.LinearExpression:
    """(7), (20), (23), (24): cargo is the part cargo plus overage on each arc. Returns its cost.

    Arcs from the source and to the sink carry nothing, so a vessel starts and ends empty.
    """
    arcs, sails = model.parameters, model.variables["sails"]
    vessel, port, to_port = arcs.arc_vessel, arcs.arc_port, arcs.arc_to_port
    rates = instance.worldscale * instance.overage_rate * instance.flat_rate.fillna(0)
    rate = at_arcs(rates, vessel=vessel, port=port, to_port=to_port).where(is_sailing(arcs), 0)
    capacity = at_arcs(instance.capacity, vessel=vessel)
    hold = capacity * ((port != OUTSIDE) & (to_port != OUTSIDE))
    covered = hold.clip(max=at_arcs(instance.part_cargo, vessel=vessel)).where(rate > 0, hold)
    parts = []
    for name, most in (("carried", covered), ("overage", hold - covered)):
        part = model.add_variables(0, most, mask=most > 0, name=name).to_linexpr().fillna(0)
        model.add_constraints(part - most * sails <= 0, name=f"{name}_limit", mask=most > 0)
        parts.append(part)
    cargo = parts[0] + parts[1]
    before, after = network.entering(cargo, instance, arcs), network.leaving(cargo, instance, arcs)
    _, quantity = _operations(model)
    model.add_constraints(after - before - instance.direction * quantity == 0, name="cargo_balance")
    limit_drafts(model, instance, capacity * sails - cargo)
    return (rate * parts[1]).sum()


def limit_drafts(model: linopy.Model, instance: xr.Dataset, space: linopy.LinearExpression) -> None:
    """(16)-(19): around an operation, the `space` in the hold is at least what the draft forbids."""
    operates, _ = _operations(model)
    sides = (
        ("draft_in", instance.max_cargo_in, network.entering),
        ("draft_out", instance.max_cargo_out, network.leaving),
    )
    for name, limit, total in sides:
        forbidden = (instance.capacity - limit).clip(min=0)
        binds = (forbidden > 0) & (model.variables["operates"].labels >= 0)
        if binds.any():
            at_node = total(space, instance, model.parameters)
            model.add_constraints(at_node - forbidden * operates >= 0, name=name, mask=binds)


def due_and_room(instance: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """The least and the most that vessels move at each tank, in all, by the end of each period."""
    untouched = instance.opening_stock + instance.direction * instance.rate.cumsum("time")
    to_full, to_empty = (
        instance.direction * (untouched - limit)
        for limit in (instance.max_stock, instance.min_stock)
    )
    loads = instance.direction > 0
    return to_full.where(loads, to_empty), to_empty.where(loads, to_full)


def require_fewest_arrivals(model: linopy.Model, instance: xr.Dataset) -> None:
    """Valid inequalities: a stay moves at most one hold, so what is due needs so many arrivals."""
    arcs = model.parameters
    due, _ = due_and_room(instance)
    hold = (instance.capacity * instance.allowed).max("vessel")
    fewest = np.ceil(due / hold.where(hold > 0) - 1e-6).fillna(0).max("product").clip(min=0)
    to_port = arcs.arc_to_port.where(arcs.arc_port != arcs.arc_to_port, OUTSIDE)
    sails = model.variables["sails"]
    arrivals = network.total_by(sails, instance, port=to_port, time=arcs.arc_arrival)
    add_level(model, "arrivals", xr.DataArray(0), fewest, xr.DataArray(np.inf), arrivals)


def voyage_cost(model: linopy.Model, instance: xr.Dataset) -> linopy.LinearExpression:
    """The paper's c_a: hire, legs and demurrage, with a fee on each arrival."""
    arcs = model.parameters
    vessel, port, to_port = arcs.arc_vessel, arcs.arc_port, arcs.arc_to_port
    leg = at_arcs(instance.travel_cost, vessel=vessel, port=port, to_port=to_port)
    fee = at_arcs(instance.port_fee, vessel=vessel, port=to_port)
    demurrage = at_arcs(instance.demurrage, vessel=vessel, port=port)
    cost = (
        leg.where(is_sailing(arcs), 0)
        + fee * ((port != to_port) & (to_port != OUTSIDE))
        + demurrage * (port == to_port)
    )
    hire = (instance.hire_cost * model.variables["hired"]).sum()
    return hire + (cost * model.variables["sails"]).sum()


def _operations(model: linopy.Model) -> tuple[linopy.LinearExpression, linopy.LinearExpression]:
    """`operates` and `quantity`, with 0 where no operation is possible."""
    operates, quantity = model.variables["operates"], model.variables["quantity"]
    return operates.to_linexpr().fillna(0), quantity.to_linexpr().fillna(0)
