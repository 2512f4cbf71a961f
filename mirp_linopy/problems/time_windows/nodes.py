"""The network of visits, and what arithmetic on the data tells of it before any solve.

A node is a port's n-th `visit`, from 0. Arcs lie along one flat `arc` dimension, and their tables
hold positions. Every bound here holds for every feasible plan.
"""

import numpy as np
import xarray as xr

from mirp_linopy.problems.shared.network import OUTSIDE

ARC_TABLES = ("vessel", "port", "visit", "to_port", "to_visit")
# Keeps rounding errors from excluding a plan that is just feasible.
MARGIN = 1e-6


def with_nodes(instance: xr.Dataset) -> xr.Dataset:
    """The instance with a `visit` dimension, and these arrays added.

    largest: the most that a vessel moves at a tank in one call.
    need: the least that must be moved at a tank over the whole plan.
    room: the most that can be moved at a tank at once at time 0, up to `largest`.
    stowed: the opening cargo, by vessel, compartment and product.
    reached: the first moment at which a vessel can be off a port.
    latest: the last moment at which a visit can start.
    """
    grid = instance.assign_coords(visit=np.arange(int(instance.max_visits.max())))
    horizon = float(grid.horizon)
    # A vessel that pumps faster than the tank's own rate soon meets the tank's other limit.
    outpaced = (1 - grid.rate / grid.pump_rate).where(grid.rate < grid.pump_rate)
    by_tank = ((grid.max_stock - grid.min_stock) / outpaced).fillna(np.inf)
    largest = by_tank.clip(max=grid.compartment_capacity.sum("compartment"))
    largest = largest * grid.allowed * abs(grid.direction)
    above, below = grid.max_stock - grid.opening_stock, grid.opening_stock - grid.min_stock
    leeway, room = above.where(grid.direction > 0, below), below.where(grid.direction > 0, above)
    lasts = (leeway + grid.visit * largest.max("vessel")) / grid.rate.where(grid.rate > 0)
    return grid.assign(
        exists=grid.visit < grid.max_visits,
        largest=largest.transpose("vessel", "port", "product"),
        need=(grid.rate * horizon - leeway).clip(min=0),
        room=room.clip(0, largest.max("vessel")),
        stowed=grid.compartment_cargo * (grid.compartment_product == grid["product"]),
        reached=(("vessel", "port"), _first_arrivals(grid)),
        latest=lasts.fillna(horizon).min("product").clip(0, horizon).transpose("port", "visit"),
    )


def arcs_of(grid: xr.Dataset) -> dict[str, np.ndarray]:
    """The arcs from a vessel's start, between two ports' visits, and to the end of its route."""
    usable = (grid.allowed & grid.exists).transpose("vessel", "port", "visit").values
    latest, travel = grid.latest.values, grid.travel_time.values
    in_time = grid.reached.values[:, :, None, None] + travel[..., None] <= latest + MARGIN
    elsewhere = ~np.eye(grid.sizes["port"], dtype=bool)[..., None]
    onward = (in_time & elsewhere & usable[:, None])[:, :, None]
    between = np.argwhere(usable[..., None, None] & onward)
    # Every vessel keeps its arcs from the start and to the end, so the network is never empty.
    ends = np.argwhere(usable)
    outside = np.full((len(ends), 2), OUTSIDE)
    from_start = np.column_stack([ends[:, 0], outside, ends[:, 1:]])
    arcs = np.concatenate([from_start, between, np.column_stack([ends, outside])])
    return dict(zip(ARC_TABLES, arcs.T, strict=True))


def last_of_spell(grid: xr.Dataset) -> xr.DataArray:
    """Where a run of periods with the same port hours begins, the last period of that run."""
    hours = grid[["window_opens", "window_closes", "berths"]].to_dataarray()
    first = (hours != hours.shift(time=1)).any("variable")
    last = (hours != hours.shift(time=-1)).any("variable")
    ends = grid.time.where(last, np.inf).transpose("port", "time")
    next_end = np.minimum.accumulate(ends.values[:, ::-1], axis=1)[:, ::-1]
    return ends.copy(data=next_end).where(first)


def never_a_shortcut(instance: xr.Dataset) -> xr.DataArray:
    """By vessel and port: sailing from the start by way of this port saves no time or cost."""
    vessels, saves = np.arange(instance.sizes["vessel"]), False
    for legs in (instance.travel_time.values, instance.travel_cost.values):
        direct = legs[vessels, start_ports(instance)]
        saves |= (direct[:, :, None] + legs < direct[:, None, :]).any(axis=2)
    return instance.allowed.copy(data=np.logical_not(saves))


def start_ports(instance: xr.Dataset) -> np.ndarray:
    return instance.indexes["port"].get_indexer(instance.start_port.values)


def _first_arrivals(instance: xr.Dataset) -> np.ndarray:
    travel = instance.travel_time.fillna(np.inf).values
    vessels = np.arange(instance.sizes["vessel"])
    reached = instance.start_time.values[:, None] + travel[vessels, start_ports(instance)]
    # A detour may be quicker than the direct leg, and needs at most one round for each port.
    for _ in range(instance.sizes["port"]):
        reached = (reached[:, :, None] + travel).min(axis=1)
    return reached
