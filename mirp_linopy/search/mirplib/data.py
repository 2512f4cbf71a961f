"""From a completed instance to the kernel's arrays."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.instance import squeeze_constant
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.shared import mirplib
from mirp_linopy.search.mirplib.layout import LINK, NODE, PORT, VESSEL, ProblemData

# One vessel too many at a berth counts as this share of the largest cargo.
CONFLICT_SHARE = 0.2


def unsupported_rules(instance: xr.Dataset) -> list[str]:
    """What the instance uses and the search cannot follow."""
    return [
        f"{name} that changes over time"
        for name in ("travel_time", "min_quantity", "max_quantity")
        if name in instance and "time" in squeeze_constant(instance[name]).dims
    ]


def make_data(instance: xr.Dataset, split_visits: bool) -> ProblemData:
    largest = float(instance.capacity.max())
    regions = (
        pd.factorize(instance.region.values)[0]
        if split_visits
        else np.arange(instance.sizes["port"])
    )
    by_region = np.lexsort((regions, -instance.direction.values))
    kinds = mirplib.alike(instance, *(mirplib.SISTER_FIELDS if split_visits else ["vessel_class"]))
    by_kind = np.argsort(kinds, kind="stable")
    ports, vessels = _ports(instance, split_visits), _vessels(instance)
    real = slice(len(regions))
    ports["region_from"][real], ports["region_to"][real] = _ranges(regions, by_region)
    vessels["sisters_from"], vessels["sisters_to"] = _ranges(kinds, by_kind)
    vessels["kind"] = kinds
    return ProblemData(
        ports,
        vessels,
        _links(instance.isel(vessel=np.unique(kinds, return_index=True)[1]), split_visits),
        by_region,
        by_kind,
        port_count=len(regions),
        loading_ports=int((instance.direction > 0).sum()),
        horizon=instance.sizes["time"],
        split_visits=split_visits,
        attempt_cost=float(instance.get("attempt_cost", 0)),
        finish_reward=float(instance.early_finish_reward),
        quantity_step=float(10 ** np.floor(np.log10(largest / 100))),
        tolerance=1e-10 * largest,
        negligible=1e-7 * largest,
        conflict_excess=CONFLICT_SHARE * largest,
    )


def make_nodes(instance: xr.Dataset) -> np.ndarray:
    loads = instance.direction > 0
    columns = {
        "rate": instance.rate,
        "low": instance.min_stock.where(loads, -instance.max_stock),
        "high": instance.max_stock.where(loads, -instance.min_stock),
        "spot_limit": instance.get("spot_limit", xr.DataArray(NEVER)),
        "spot_price": mirplib.spot_prices(instance),
        "revenue": instance.get("price", 0) * ~loads,
        "berths": instance.berths.clip(max=instance.sizes["vessel"]),
    }
    nodes = np.zeros((instance.sizes["port"], instance.sizes["time"]), NODE)
    for name, values in columns.items():
        nodes[name] = (
            values.broadcast_like(instance.rate).transpose("port", "time").clip(-NEVER, NEVER)
        )
    return nodes


def _ranges(groups: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each item's group begins and ends in `order`, which keeps groups together."""
    first = np.unique(groups[order], return_index=True)[1][groups]
    return first, first + np.bincount(groups)[groups]


def _ports(instance: xr.Dataset, split_visits: bool) -> np.ndarray:
    count = instance.sizes["port"]
    ports = np.zeros(2 * count + 1, PORT)
    real = ports[:count]
    real["direction"], real["urgency"] = instance.direction, 1
    real["opening"] = instance.direction * instance.opening_stock
    real["most"] = real["spot_total_limit"] = NEVER
    if split_visits:
        # A call that moves nothing would take a berth here, yet none in the checker.
        real["least"] = instance.min_quantity.isel(time=0).clip(
            1e-4 * float(instance.capacity.min())
        )
        real["most"] = mirplib.largest_quantities(instance).isel(time=0)
        real["spot_total_limit"] = instance.spot_total_limit.clip(max=NEVER)
    return ports


def _vessels(instance: xr.Dataset) -> np.ndarray:
    start, capacity = mirplib.start_ports(instance), instance.capacity.values
    direction, cargo = instance.direction.values[start], instance.opening_cargo.values
    due = np.where(direction > 0, capacity - cargo, cargo)
    periods_left = instance.sizes["time"] - 1 - instance.start_time.values
    fee = instance.port_fee.values[np.arange(len(start)), start]
    idle_cost = np.where(due > 0, NEVER, fee - float(instance.early_finish_reward) * periods_left)
    vessels = np.zeros(len(start), VESSEL)
    vessels["capacity"] = capacity
    vessels["first_direction"] = np.where(due > 0, direction, -direction)
    vessels["first_due"] = np.where(due > 0, due, capacity)
    vessels["idle_cost"] = np.where(
        (periods_left < 0) | instance.get("optional", False), 0, idle_cost
    )
    return vessels


def _links(fleet: xr.Dataset, split_visits: bool) -> np.ndarray:
    """For one vessel of each kind. Links to the end marker are free, and take no time."""
    count = fleet.sizes["port"]
    dims = ("vessel", "port", "to_port")
    legs = mirplib.ocean_and_coastal_legs(fleet) if split_visits else mirplib.ocean_legs(fleet)
    cost = mirplib.leg_costs(fleet).where(legs, NEVER).transpose(*dims).values
    periods = fleet.travel_time.isel(time=0).where(legs, 1).transpose(*dims).values
    periods = periods.clip(max=fleet.sizes["time"])
    fee, staying = fleet.port_fee.values[:, :, None], np.eye(count, dtype=bool)
    links = np.zeros((fleet.sizes["vessel"], 2 * count + 1, 2 * count + 1), LINK)
    between, starting = links[:, :count, :count], links[:, count:-1, :count]
    between["cost"] = np.where(staying & split_visits, 0, cost)
    between["periods"] = periods
    starting["cost"] = fee + np.where(staying, 0, cost if split_visits else NEVER)
    starting["periods"] = np.where(staying, 0, periods)
    return links
