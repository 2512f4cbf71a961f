"""Rows that the rules imply, or that choose among equal plans. They only shorten the solve."""

from functools import partial
from math import ceil

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import LinearConstraint, milp

from mirp_linopy.problems import network
from mirp_linopy.problems.balances import add_level, at_end, at_start
from mirp_linopy.problems.contract import build_model
from mirp_linopy.problems.multiproduct.limits import due_and_room
from mirp_linopy.problems.network import OUTSIDE, at_arcs
from mirp_linopy.problems.trade import alike, is_sailing

# Taken off before rounding up, so that an error in the last digits cannot demand one too many.
ROUNDING_SLACK = 1e-4
NOTHING, NO_LIMIT = xr.DataArray(0.0), xr.DataArray(np.inf)


def sisters(instance: xr.Dataset) -> np.ndarray:
    """A number for each vessel, shared by those that no rule or cost tells apart."""
    own = [str(name) for name, values in instance.items() if "vessel" in values.dims]
    return alike(instance, *(name for name in own if name != "vessel_class"))


def hire_sisters_in_order(model: linopy.Model, instance: xr.Dataset) -> None:
    """Of two optional sisters, the later is hired only with the earlier."""
    positions = pd.Series(range(instance.sizes["vessel"]))
    earlier = positions.groupby(sisters(instance)).shift(fill_value=OUTSIDE).to_numpy()
    follows = instance.optional & (earlier != OUTSIDE)
    if follows.any():
        hired = model.variables["hired"].to_linexpr()
        before = hired.isel(vessel=earlier).assign_coords(vessel=instance.indexes["vessel"])
        model.add_constraints(hired - before <= 0, name="sisters_in_order", mask=follows)


def require_fewest_arrivals(model: linopy.Model, instance: xr.Dataset) -> None:
    """A stay moves at most one hold of a product, so what is due takes a whole number of arrivals."""
    arcs, sails = model.parameters, model.variables["sails"]
    # A vessel from the source is empty, so it counts only where it can load.
    loads = at_arcs((instance.direction > 0).any("product"), port=arcs.arc_to_port)
    counts = is_sailing(arcs) | ((arcs.arc_port == OUTSIDE) & loads)
    to_port = arcs.arc_to_port.where(counts, OUTSIDE)
    arrivals = network.total_by(sails, instance, port=to_port, time=arcs.arc_arrival)
    fewest = _fewest_calls(instance, (instance.capacity * instance.allowed).max("vessel"))
    add_level(model, "arrivals", NOTHING, fewest, NO_LIMIT, arrivals)


def require_fewest_vessels(model: linopy.Model, instance: xr.Dataset, most: xr.DataArray) -> None:
    """The fleet of a small LP, rounded up. Otherwise the relaxation hires a sliver of a vessel."""
    if not instance.optional.any():
        return
    pooled = build_model(partial(_pool_the_fleet, most=most.max("vessel")), instance).matrices
    rows = LinearConstraint(
        pooled.A,
        np.where(pooled.sense == "<", -np.inf, pooled.b),
        np.where(pooled.sense == ">", np.inf, pooled.b),
    )
    smallest = milp(pooled.c, constraints=rows, bounds=(pooled.lb, pooled.ub))
    if smallest.success:
        fewest = ceil(smallest.fun - ROUNDING_SLACK)
        model.add_constraints(model.variables["hired"].sum() >= fewest, name="fewest_vessels")


def _pool_the_fleet(model: linopy.Model, instance: xr.Dataset, most: xr.DataArray) -> None:
    """The fewest vessels, if all were the best, shared their cargo, and could work in any port in
    each period.
    """
    fleet = model.add_variables(0, name="fleet")
    working = model.add_variables(0, instance.berths * (most > 0).any("product"), name="working")
    quantity = model.add_variables(0, most * instance.berths, name="quantity")
    model.add_constraints(working.sum("port") - fleet <= 0)
    model.add_constraints(quantity - most * working <= 0)
    fewest = _fewest_calls(instance, most.max("time"))
    add_level(model, "calls", NOTHING, fewest, NO_LIMIT, working.to_linexpr())
    add_level(model, "shipped", NOTHING, *due_and_room(instance), quantity.to_linexpr())
    change = (instance.direction * quantity).sum("port")
    cargo = add_level(model, "cargo", NOTHING, NOTHING, NO_LIMIT, change)
    model.add_constraints(((instance.direction < 0) * quantity).sum("port") - at_start(cargo) <= 0)
    model.add_constraints(at_end(cargo) - instance.capacity.max("vessel") * fleet <= 0)
    model.add_objective(1 * fleet)


def _fewest_calls(instance: xr.Dataset, size: xr.DataArray) -> xr.DataArray:
    """How many calls each port needs by each period, if one moves at most `size` of a product."""
    calls = due_and_room(instance)[0] / size.where(size > 0)
    return np.ceil(calls.fillna(0).max("product") - ROUNDING_SLACK).clip(min=0)
