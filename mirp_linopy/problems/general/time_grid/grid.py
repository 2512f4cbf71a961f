"""What arithmetic on the data tells of the grid before any solve."""

from math import prod

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.general.holds import holds_of
from mirp_linopy.problems.general.sailing import first_arrivals
from mirp_linopy.problems.general.tanks import pumped_by, pumping_under_way
from mirp_linopy.problems.general.tolerances import INSTANT
from mirp_linopy.problems.shared.network import ARC_TABLES

# Of vessels x ports x (ports + 10 x products) x periods, each of which takes about 1 kB to build.
MOST_CELLS = 5_000_000
# A call starts before this share of its period, so that two calls never have the same start.
LAST_ENTRY = 0.999


def require_size(instance: xr.Dataset) -> None:
    sizes = instance.sizes
    nodes = prod(sizes[dim] for dim in ("vessel", "port", "time"))
    if (cells := nodes * (sizes["port"] + 10 * sizes["product"])) > MOST_CELLS:
        raise InputError(
            f"{instance.attrs['name']}: is too large for the formulation time-grid ({cells:,} "
            f"cells, above {MOST_CELLS:,}). Shorten the horizon, or solve it by search."
        )


def with_grid(instance: xr.Dataset, legs: xr.Dataset, tanks: xr.Dataset) -> xr.Dataset:
    """The instance with these arrays added.

    reached: the first moment at which a vessel can be off a port.
    may_call: by vessel, port and time.
    largest: the most that a vessel moves at a tank in one call.
    hold_capacity, hold_cargo: see `holds_of`.
    """
    reached = first_arrivals(instance, legs)
    is_open = (instance.berths > 0) & (instance.max_visits > 0)
    may_call = instance.allowed & is_open & (reached < instance.time + 1)
    holds = holds_of(instance)
    aboard = np.minimum(holds.hold_capacity.sum("compartment"), instance.capacity)
    largest = np.minimum(np.minimum(aboard, instance.max_load), instance.max_quantity)
    fits = (tanks.ceiling + tanks.rate).max("time") - tanks.floor.min("time")
    largest = np.minimum(largest, fits) * instance.allowed * abs(instance.direction)
    return instance.assign(holds).assign(
        reached=reached,
        may_call=may_call.transpose("vessel", "port", "time"),
        largest=largest.transpose("vessel", "port", "product"),
    )


def with_swings(instance: xr.Dataset, tanks: xr.Dataset) -> xr.Dataset:
    """`tanks` with what the rate and the inflow do to a level within each period that has inflow.

    dip, rise: how far it gets below, and above, its value at the start.
    swing: how far it gets above any earlier value.
    """
    dip, rise, swing = np.zeros((3, *tanks.inflow.shape))
    turns = pumping_under_way(instance)[["begins", "ends"]].to_numpy().ravel()
    turns = np.concatenate([turns - INSTANT, turns, turns + INSTANT])
    for period in np.flatnonzero(tanks.inflow.any(["port", "product"])):
        moments = np.union1d([period, period + 1], turns.clip(period, period + 1))
        path = pumped_by(instance, moments) - tanks.rate.values[..., [period]] * moments
        path -= path[..., :1]
        dip[..., period], rise[..., period] = -path.min(axis=2), path.max(axis=2)
        swing[..., period] = (path - np.minimum.accumulate(path, axis=2)).max(axis=2)
    swings = {"dip": dip, "rise": rise, "swing": swing}
    return tanks.assign({name: (tanks.inflow > 0) * values for name, values in swings.items()})


def arcs_of(grid: xr.Dataset, legs: xr.Dataset) -> xr.Dataset:
    """An arc for each leg into a call that may start in the period `arrival`.

    From the period `time` on, the vessel is surely gone from the port that it leaves. Every node
    has an arc from itself, for a second call in a row at one port.
    """
    quickest = (legs.length * legs.fastest).where(legs.exists, np.inf).values
    in_time = (grid.reached.values[..., None] + quickest)[..., None] < grid.time.values + 1
    same_port = np.eye(grid.sizes["port"], dtype=bool)[..., None]
    vessel, port, to_port, arrival = np.nonzero(in_time & grid.may_call.values[:, None] | same_port)
    away = np.nan_to_num(quickest[vessel, port, to_port], posinf=0).astype(int) - 1
    tables = vessel, port, arrival - away.clip(min=0), to_port, arrival
    return xr.Dataset(
        {f"arc_{name}": ("arc", table) for name, table in zip(ARC_TABLES, tables, strict=True)},
        {"arc": pd.RangeIndex(len(vessel))},
    )


def by_moment(values: xr.DataArray, first: xr.DataArray | float) -> xr.DataArray:
    """Each period's value at the `moment` of its end, after `first` at moment 0."""
    periods = values.sizes["time"]
    at_ends = values.rename(time="moment").assign_coords(moment=np.arange(periods) + 1)
    all_moments = at_ends.isel(moment=np.r_[0, :periods]).assign_coords(moment=range(periods + 1))
    return all_moments.where(all_moments.moment > 0, first).transpose(..., "moment")
