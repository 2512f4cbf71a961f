"""Rows that the rules imply, or that choose among equal plans. They only shorten the solve."""

from math import ceil

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from scipy import sparse
from scipy.optimize import milp

from mirp_linopy.problems.multiproduct.limits import due_and_room
from mirp_linopy.problems.shared import network
from mirp_linopy.problems.shared.balances import add_level
from mirp_linopy.problems.shared.mirplib import alike, is_sailing
from mirp_linopy.problems.shared.network import OUTSIDE, at_arcs

# Taken off before rounding up, so that an error in the last digits cannot demand one too many.
ROUNDING_SLACK = 1e-4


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


def fewest_arrivals(instance: xr.Dataset) -> xr.DataArray:
    """By port and period, as a stay moves at most one hold of a product."""
    return _fewest_calls(instance, (instance.capacity * instance.allowed).max("vessel"))


def require_fewest_arrivals(model: linopy.Model, instance: xr.Dataset) -> None:
    """What is due by each period takes a whole number of arrivals."""
    arcs, sails = model.parameters, model.variables["sails"]
    # A vessel from the source is empty, so it counts only where it can load.
    loads = at_arcs((instance.direction > 0).any("product"), port=arcs.arc_to_port)
    counts = is_sailing(arcs) | ((arcs.arc_port == OUTSIDE) & loads)
    to_port = arcs.arc_to_port.where(counts, OUTSIDE)
    arrivals = network.total_by(sails, instance, port=to_port, time=arcs.arc_arrival)
    fewest = fewest_arrivals(instance)
    add_level(model, "arrivals", xr.DataArray(0.0), fewest, xr.DataArray(np.inf), arrivals)


def require_fewest_vessels(model: linopy.Model, instance: xr.Dataset, most: xr.DataArray) -> None:
    """The fleet of a small LP, rounded up. Otherwise the relaxation hires a sliver of a vessel."""
    if instance.optional.any():
        fewest = ceil(_pooled_fleet(instance, most.max("vessel")) - ROUNDING_SLACK)
        model.add_constraints(model.variables["hired"].sum() >= fewest, name="fewest_vessels")


def _pooled_fleet(instance: xr.Dataset, most: xr.DataArray) -> float:
    """The smallest fleet of best vessels that share their cargo and reach any port in a period.

    Its columns are running totals: calls by (port, time) and quantities by (port, product, time).
    The last is the fleet. It is in matrix form, as linopy would take far longer than the solve.
    """
    ports, products, periods = most.shape
    eye, kron = sparse.eye_array, sparse.kron
    before = eye(periods, k=-1)
    step = eye(periods) - before
    calls, moved = kron(eye(ports), step), kron(eye(ports * products), step)
    calls_at_tanks = kron(kron(eye(ports), np.ones((products, 1))), step)
    loading, discharging = (
        sparse.hstack(
            [sparse.diags_array(1.0 * (row == sign)) for row in instance.direction.values]
        )
        for sign in (1, -1)
    )
    loaded, discharged = kron(loading, eye(periods)), kron(discharging, eye(periods))
    holds = instance.capacity.max("vessel").values.repeat(periods)[:, None]
    not_positive = [
        [-calls, None, None],
        [None, -moved, None],
        [kron(np.ones((1, ports)), step), None, -np.ones((periods, 1))],
        [-sparse.diags_array(most.values.ravel()) @ calls_at_tanks, moved, None],
        [None, discharged - kron(loading, before), None],
        [None, loaded - discharged, -holds],
    ]
    rows = sparse.block_array([*not_positive, [calls, None, None]])
    berths = (instance.berths * (most > 0).any("product")).values.ravel()
    upper = np.r_[np.zeros(rows.shape[0] - len(berths)), berths]
    due, room = (limit.values.ravel() for limit in due_and_room(instance))
    bounds = (
        np.r_[_fewest_calls(instance, most.max("time")).values.ravel(), due, 0],
        np.r_[np.full(len(berths), np.inf), room, np.inf],
    )
    fleet = np.arange(rows.shape[1]) == rows.shape[1] - 1
    smallest = milp(1.0 * fleet, bounds=bounds, constraints=(rows, -np.inf, upper))
    return smallest.fun if smallest.success else 0


def _fewest_calls(instance: xr.Dataset, size: xr.DataArray) -> xr.DataArray:
    """How many calls each port needs by each period, if one moves at most `size` of a product."""
    calls = due_and_room(instance)[0] / size.where(size > 0)
    return xr.ufuncs.ceil(calls.fillna(0).max("product") - ROUNDING_SLACK).clip(min=0)
