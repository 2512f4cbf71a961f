"""The models of split-cargo. Equation numbers are those of Papageorgiou (2013)."""

import linopy
import numpy as np
import xarray as xr

from mirp_linopy.problems.shared import mirplib, network
from mirp_linopy.problems.shared.balances import add_level, at_end
from mirp_linopy.problems.shared.network import OUTSIDE, at_arcs


def arc_flow(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1a)-(1o), MIRPLib's own model: one cargo level for each vessel and period."""
    add_routes_and_stock(model, instance, np.arange(instance.sizes["vessel"]))
    track_cargo(model, instance)
    travel_full_or_empty(model, instance)


def cargo_flow(model: linopy.Model, instance: xr.Dataset) -> None:
    """The same plans with the cargo on the arcs, which has a far tighter relaxation."""
    add_routes_and_stock(model, instance, np.arange(instance.sizes["vessel"]))
    carry_cargo(
        model, instance, instance.opening_cargo.values[instance.start_time < instance.horizon]
    )


def add_routes_and_stock(
    model: linopy.Model, instance: xr.Dataset, groups: np.ndarray
) -> xr.Dataset:
    """All but the cargo on board, for `groups` of vessels. Returns the instance of those groups."""
    fleet = mirplib.add_sailings(model, instance, mirplib.ocean_and_coastal_legs(instance), groups)
    add_operations(model, fleet, xr.DataArray(np.bincount(groups), {"vessel": fleet.vessel}))
    quantity, operates = model.variables["quantity"], model.variables["operates"]
    spot_cost = mirplib.add_stock(model, fleet, quantity.sum("vessel"), fleet.spot_limit)
    limit_total_spot(model, fleet)
    revenue = (fleet.price * (fleet.direction < 0) * quantity).sum()
    attempts = (float(fleet.attempt_cost) * fleet.time * operates).sum()
    model.add_objective(mirplib.sailing_cost(model, fleet) + attempts + spot_cost - revenue)  # (1a)
    return fleet


def add_operations(model: linopy.Model, fleet: xr.Dataset, size: xr.DataArray) -> None:
    """(1e), (1f), (1k), (1o): a vessel at a berth moves between the least and the most quantity."""
    most = mirplib.largest_quantities(fleet)
    own_most = np.minimum(fleet.capacity, most)
    nodes = xr.ones_like(own_most)
    operates = model.add_variables(0, size * nodes, integer=True, name="operates")
    quantity = model.add_variables(0, size * own_most, name="quantity")
    present = network.entering(model.variables["sails"], fleet, model.parameters)
    model.add_constraints(operates.sum("vessel") <= fleet.berths, name="berth_limit")
    model.add_constraints(operates - present <= 0, name="presence")
    model.add_constraints(quantity - most * operates <= 0, name="most_quantity")
    model.add_constraints(quantity - fleet.min_quantity * operates >= 0, name="least_quantity")


def limit_total_spot(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1i) Spot trade over the whole horizon is limited."""
    limited = np.isfinite(instance.spot_total_limit)
    total = model.variables["spot"].sum("time") <= instance.spot_total_limit.where(limited, 0)
    model.add_constraints(total, name="spot_total", mask=limited)


def track_cargo(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1d), (1m): cargo follows the operations, and stays as it is until the vessel starts."""
    change = (instance.direction * model.variables["quantity"]).sum("port")
    started = instance.start_time <= instance.time
    lower = instance.opening_cargo.where(~started, 0)
    upper = instance.opening_cargo.where(~started, instance.capacity)
    add_level(model, "cargo", instance.opening_cargo, lower, upper, change)


def travel_full_or_empty(model: linopy.Model, instance: xr.Dataset) -> None:
    """(1g), (1h): a vessel leaves a loading region full and a discharging region empty."""
    arcs, sails = model.parameters, model.variables["sails"]
    for name, direction in (("travel_full", 1), ("travel_empty", -1)):
        chosen = np.flatnonzero(leaves_region(instance, arcs) == direction)
        if not chosen.size:
            continue
        vessel, time = arcs.arc_vessel[chosen], arcs.arc_time[chosen]
        cargo = at_arcs(at_end(model.variables["cargo"]), vessel=vessel, time=time)
        capacity = at_arcs(instance.capacity, vessel=vessel)
        excess = capacity * sails.isel(arc=chosen) - direction * cargo
        model.add_constraints(excess <= capacity * (direction < 0), name=name)


def carry_cargo(
    model: linopy.Model,
    fleet: xr.Dataset,
    least_opening: np.ndarray,
    most_opening: np.ndarray | None = None,
) -> None:
    """Cargo is conserved at each node. It is a variable only within a region and on source arcs."""
    arcs, sails = model.parameters, model.variables["sails"]
    capacity = at_arcs(fleet.capacity, vessel=arcs.arc_vessel)
    leaves = leaves_region(fleet, arcs)
    least, most = capacity * (leaves > 0), capacity * (leaves >= 0)
    least[: len(least_opening)] = least_opening
    most[: len(least_opening)] = least_opening if most_opening is None else most_opening
    free = most > least
    extra = model.add_variables(0, coords=[arcs.indexes["arc"]], mask=free, name="carried")
    extra_cargo = extra.to_linexpr().fillna(0)
    model.add_constraints(
        extra_cargo - (most - least) * sails <= 0, name="carrying_capacity", mask=free
    )

    carried = least * sails + extra_cargo
    quantity, operates = model.variables["quantity"], model.variables["operates"]
    gained = network.leaving(carried, fleet, arcs) - network.entering(carried, fleet, arcs)
    model.add_constraints(gained - fleet.direction * quantity == 0, name="cargo_balance")
    smaller = fleet.capacity < mirplib.largest_quantities(fleet)
    model.add_constraints(quantity - fleet.capacity * operates <= 0, name="one_cargo", mask=smaller)


def leaves_region(instance: xr.Dataset, arcs: xr.Dataset) -> xr.DataArray:
    """+1 on the arcs out of a loading region, -1 on those out of a discharging region, else 0."""
    here = at_arcs(instance.direction, port=arcs.arc_port)
    there = at_arcs(instance.direction, port=arcs.arc_to_port)
    return here * (((here != there) | (arcs.arc_to_port == OUTSIDE)) & (arcs.arc_port != OUTSIDE))
