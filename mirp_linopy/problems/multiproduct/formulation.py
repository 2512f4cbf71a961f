"""The model of multiproduct. Equation numbers are those of Maulana, Hanum and Bakhtiar (2019).

The paper keeps one cargo level for each vessel and period, and ties it to the arcs by big-M rows.
Here the cargo travels on the arcs: the optima are the same, and the relaxation is far tighter.
"""

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy import LinearExpression

from mirp_linopy.problems.multiproduct import cuts
from mirp_linopy.problems.multiproduct.limits import largest_quantities, loadable_and_dischargeable
from mirp_linopy.problems.shared import network
from mirp_linopy.problems.shared.balances import add_level
from mirp_linopy.problems.shared.mirplib import at_destination, is_sailing
from mirp_linopy.problems.shared.network import OUTSIDE, at_arcs

NODE = ("vessel", "port", "time")


def arc_flow(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1)-(26)."""
    most = largest_quantities(instance)
    add_routes(model, instance)
    operates, quantity = add_operations(model, instance, most)
    limit_visits(model, instance, operates)
    add_stock(model, instance, quantity)
    cargo, overage_cost = add_cargo(model, instance, most)
    balance_cargo(model, instance, cargo, quantity)
    limit_drafts(model, instance, cargo, operates)
    cuts.hire_sisters_in_order(model, instance)
    cuts.require_fewest_arrivals(model, instance)
    cuts.require_fewest_vessels(model, instance, most)
    netback = (instance.price * (instance.direction < 0) * quantity).sum()
    model.add_objective(voyage_cost(model, instance) + overage_cost - netback)  # (1)


def legs(instance: xr.Dataset) -> xr.DataArray:
    """A vessel may sail between any two ports that it may enter."""
    return instance.allowed & at_destination(instance.allowed) & (instance.port != instance.to_port)


def useful_arcs(instance: xr.Dataset) -> xr.Dataset:
    """No arc earns money, so a path may as well begin where it loads and end where it discharges.

    A vessel with a start port begins there, and may end there at once.
    """
    loads, discharges = ((instance.direction == sign).any("product") for sign in (1, -1))
    at_start = (instance.start_port == instance.port) & (instance.start_time == instance.time)
    free = (instance.start_port == "") & instance.allowed & (instance.start_time <= instance.time)
    enters = (at_start | (free & loads)).transpose(*NODE).values
    first = np.where(enters.any(axis=2), enters.argmax(axis=2), instance.sizes["time"])
    joined = legs(instance)
    earliest = network.earliest_arrivals(instance, joined, first)
    arcs = network.make_arcs(instance, joined, earliest, np.argwhere(enters))
    tail = {"vessel": arcs.arc_vessel, "port": arcs.arc_port, "time": arcs.arc_time}
    kept = np.flatnonzero(at_arcs(at_start | discharges, **tail) | (arcs.arc_to_port != OUTSIDE))
    return arcs.isel(arc=kept).assign_coords(arc=pd.RangeIndex(len(kept)))


def add_routes(model: linopy.Model, instance: xr.Dataset) -> None:
    """(2)-(4): a hired vessel takes one path."""
    model.parameters = arcs = useful_arcs(instance)
    hired = model.add_variables(~instance.optional * 1.0, 1, integer=True, name="hired")
    # Whole nodes leave only whole arcs, and there are far fewer nodes to branch on.
    nodes = [instance.indexes[dim] for dim in NODE]
    present = model.add_variables(0, 1, nodes, integer=True, name="present")
    sails = model.add_variables(0, 1, [arcs.indexes["arc"]], name="sails")
    model.add_constraints(network.entering(sails, instance, arcs) - present == 0, name="arrival")
    model.add_constraints(network.leaving(sails, instance, arcs) - present == 0, name="departure")
    sources = arcs.arc_vessel.where(arcs.arc_port == OUTSIDE, OUTSIDE)
    starts = network.total_by(sails, instance, vessel=sources)
    # A vessel that is paid for in any case need not appear, unless it is already in a port.
    in_port = (instance.start_port != "") & (instance.start_time < instance.horizon)
    must_start = instance.optional | in_port
    model.add_constraints(starts - hired == 0, name="one_path", mask=must_start)
    model.add_constraints(starts - hired <= 0, name="at_most_one_path", mask=~must_start)


def add_operations(
    model: linopy.Model, instance: xr.Dataset, most: xr.DataArray
) -> tuple[LinearExpression, LinearExpression]:
    """(8)-(13), (25), (26): a vessel at a berth moves each product within the port's limits.

    Returns `operates` and `quantity`, with 0 where no operation is possible.
    """
    possible = most > 0
    berthed = model.add_variables(0, possible.any("product") * 1.0, integer=True, name="berthed")
    operates, quantity = (
        model.add_variables(0, upper, mask=possible, integer=whole, name=name)
        .to_linexpr()
        .fillna(0)
        for name, upper, whole in (("operates", possible * 1.0, True), ("quantity", most, False))
    )
    model.add_constraints(berthed - model.variables["present"] <= 0, name="presence")
    model.add_constraints(berthed.sum("vessel") <= instance.berths, name="berth_limit")
    model.add_constraints(operates - berthed <= 0, name="at_berth", mask=possible)
    model.add_constraints(quantity - most * operates <= 0, name="most_quantity", mask=possible)
    model.add_constraints(
        quantity - instance.min_quantity * operates >= 0,
        name="least_quantity",
        mask=possible & (instance.min_quantity > 0),
    )
    return operates, quantity


def limit_visits(model: linopy.Model, instance: xr.Dataset, operates: LinearExpression) -> None:
    """(14), (15) for each vessel and product, and the port's limit for the whole fleet."""
    counts = {
        "operation_limit": (operates.sum("time"), instance.max_operations),
        "visit_limit": (model.variables["berthed"].sum(["vessel", "time"]), instance.max_visits),
    }
    for name, (count, most) in counts.items():
        if (limited := np.isfinite(most)).any():
            whole = np.floor(most.where(limited, 0))
            model.add_constraints(count <= whole, name=name, mask=limited)


def add_stock(model: linopy.Model, instance: xr.Dataset, quantity: LinearExpression) -> None:
    """(5), (6), (21), (22): stock follows the rate and the vessels, within its limits."""
    change = (-quantity.sum("vessel") + instance.rate) * instance.direction
    add_level(
        model, "stock", instance.opening_stock, instance.min_stock, instance.max_stock, change
    )


def add_cargo(
    model: linopy.Model, instance: xr.Dataset, most: xr.DataArray
) -> tuple[LinearExpression, LinearExpression]:
    """The cargo on each arc, and the cost of its overage. A path starts and ends empty."""
    arcs = model.parameters
    vessel, port, to_port = arcs.arc_vessel, arcs.arc_port, arcs.arc_to_port
    inner = (port != OUTSIDE) & (to_port != OUTSIDE)
    earlier, later = loadable_and_dischargeable(instance, most)
    loaded = (earlier + most * (instance.direction > 0)).clip(max=instance.capacity)
    discharged = later + most * (instance.direction < 0)
    behind = at_arcs(loaded, vessel=vessel, port=port, time=arcs.arc_time)
    ahead = at_arcs(discharged, vessel=vessel, port=to_port, time=arcs.arc_arrival * inner)
    rate = at_arcs(overage_rates(instance), vessel=vessel, port=port, to_port=to_port)
    part_cargo = at_arcs(instance.part_cargo, vessel=vessel)
    return split_at_part_cargo(model, behind.clip(max=ahead) * inner, part_cargo, rate * inner)


def overage_rates(instance: xr.Dataset) -> xr.DataArray:
    """What a unit of overage pays on each leg."""
    rates = instance.worldscale * instance.overage_rate * instance.flat_rate.fillna(0)
    return rates * (instance.port != instance.to_port)


def split_at_part_cargo(
    model: linopy.Model, hold: xr.DataArray, part_cargo: xr.DataArray, rate: xr.DataArray
) -> tuple[LinearExpression, LinearExpression]:
    """(20), (23), (24): whatever `sails` carries its part cargo, then overage, up to the `hold`."""
    covered = hold.clip(max=part_cargo).where(rate > 0, hold)
    sails, parts = model.variables["sails"], []
    for name, upper in (("carried", covered), ("overage", hold - covered)):
        part = model.add_variables(xr.zeros_like(upper), mask=upper > 0, name=name)
        parts.append(part.to_linexpr().fillna(0))
        model.add_constraints(parts[-1] - upper * sails <= 0, name=f"{name}_limit", mask=upper > 0)
    carried, overage = parts
    return carried + overage, (rate * overage).sum()


def balance_cargo(
    model: linopy.Model, instance: xr.Dataset, cargo: LinearExpression, quantity: LinearExpression
) -> None:
    """(7) From entering a node to leaving it, cargo changes by what is loaded or discharged."""
    arcs = model.parameters
    gained = network.leaving(cargo, instance, arcs) - network.entering(cargo, instance, arcs)
    model.add_constraints(gained - instance.direction * quantity == 0, name="cargo_balance")


def limit_drafts(
    model: linopy.Model, instance: xr.Dataset, cargo: LinearExpression, operates: LinearExpression
) -> None:
    """(16)-(19): cargo <= capacity * present - (capacity - draft limit) * operates."""
    hold = instance.capacity * model.variables["present"]
    sides = (
        ("draft_in", instance.max_cargo_in, network.entering),
        ("draft_out", instance.max_cargo_out, network.leaving),
    )
    for name, limit, total in sides:
        forbidden = (instance.capacity - limit).clip(min=0)
        binds = (forbidden > 0) & (model.variables["operates"].labels >= 0)
        if binds.any():
            on_board = total(cargo, instance, model.parameters)
            model.add_constraints(
                on_board + forbidden * operates - hold <= 0, name=name, mask=binds
            )


def voyage_cost(model: linopy.Model, instance: xr.Dataset) -> LinearExpression:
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
