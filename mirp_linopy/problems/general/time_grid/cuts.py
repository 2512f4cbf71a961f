"""Rows that the others imply at whole values, and that tighten the relaxation."""

from math import inf

import numpy as np
import xarray as xr
from linopy import Model

from mirp_linopy.problems.general.time_grid.states import add_state
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms
from mirp_linopy.problems.shared.network import total_by

# Keeps a rounding error from asking for one more call.
ROUNDING = 1e-6


def require_calls(model: Model, grid: xr.Dataset, tanks: xr.Dataset) -> None:
    """`served` counts the calls that have handled a hard tank so far.

    What is due by the end of a period takes whole calls. And after any period, a call comes before
    even a full tank would reach its floor.
    """
    largest = grid.largest.max("vessel")
    hard = (largest > 0) & ~tanks.soft & xr.ones_like(grid.time, bool)
    used, last = tanks.rate.cumsum("time"), grid.sizes["time"] - 1
    due = tanks.floor.where(grid.time < last, tanks.closing) - tanks.opening + used
    due -= tanks.inflow.cumsum("time")
    fewest = np.ceil(due / largest.where(largest > 0) - ROUNDING).clip(0, grid.berths.sum())
    before, after = add_state(model, "served", hard, inf, fewest.fillna(0))
    handles = terms(model, "handles").sum("vessel")
    model.add_constraints(after - before - handles == 0, name="service", mask=hard)

    lasts = used - tanks.rate + (tanks.ceiling - tanks.floor.min("time")) * (1 + ROUNDING)
    empty_in = xr.apply_ufunc(
        lambda total, limit: np.searchsorted(total, limit, side="right"),
        used,
        lasts,
        input_core_dims=[["time"], ["time"]],
        output_core_dims=[["time"]],
        vectorize=True,
    ).clip(min=grid.time)
    moments = empty_in.clip(max=last) + 1
    by_then = model.variables["served"].isel(moment=moments).to_linexpr().drop_vars("moment")
    unaided = tanks.inflow.isel(time=slice(None, None, -1)).cumsum("time").sortby("time") == 0
    needed = hard & unaided & (empty_in <= last)
    at_most_zero(model, "service_interval", 1 - by_then + before, needed)


def tie_cargo_to_legs(model: Model, grid: xr.Dataset) -> None:
    """Over the whole horizon, what a vessel discharges is `carried` there on its own legs.

    Without this, a fraction of a vessel discharges in one port what another fraction loads in the
    next, and the relaxation hardly sails.
    """
    arcs = model.parameters
    ends = {"vessel": arcs.arc_vessel, "port": arcs.arc_port, "to_port": arcs.arc_to_port}
    sailed = total_by(terms(model, "sails"), grid, **ends)
    moves = xr.ones_like(grid.vessel, bool) & (grid.port != grid.to_port)
    carried = add_masked(model, "carried", moves, inf)
    at_most_zero(model, "carrying", carried - sailed * grid.capacity, moves)
    begins = terms(model, "begins").sum("time") + (grid.start_port == grid.port) * 1
    supply = (terms(model, "quantity").sum("time") * grid.direction).sum("product")
    supply += begins * grid.opening_cargo.sum("product")
    outflow = carried.sum("to_port") - carried.sum("port").rename(to_port="port")
    at_most_zero(model, "cargo_flow", outflow - supply)
