"""Loading and discharging tanks in one way, for models and bounds.

A tank's *level* is its stock if it discharges, and minus its stock if it loads. So in every tank
vessels raise the level and the rate lowers it, and the limit that may be soft is the floor.
"""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.general.tolerances import INSTANT, TIME_TOLERANCE


def levels(instance: xr.Dataset) -> xr.Dataset:
    """Each tank's data as levels. All are finite, and 0 where a port has no such tank.

    exists, sign: stock times `sign` is the level.
    floor, ceiling, rate: by period.
    inflow: by period, what the pumping that is under way at time 0 adds.
    opening, closing: the level at time 0, and the least at the horizon.
    lifted: the level just after time 0, as a soft floor lifts one that opens below it.
    soft, loss_cost: whether the level may rest on its floor, and the price of the rate lost there.
    safe_floor, safe_ceiling: by period. A level outside them pays `safety_cost`.
    """
    sign, loads = -instance.direction, instance.direction > 0
    lowest, highest = instance.min_stock, _finite_max_stock(instance)
    floor = sign * highest.where(loads, lowest)
    last_floor = floor.isel(time=-1, drop=True)
    loss_cost = instance.overflow_cost.where(loads, instance.shortage_cost)
    closing = np.fmax(sign * instance.closing_stock, last_floor)
    soft, opening = loss_cost.notnull() & (sign != 0), sign * instance.opening_stock
    safe_low, safe_high = instance.safety_stock, highest - instance.safety_room
    boundaries = np.arange(instance.sizes["time"] + 1)
    return xr.Dataset(
        {
            "exists": sign != 0,
            "sign": sign,
            "floor": floor,
            "ceiling": sign * lowest.where(loads, highest),
            "rate": instance.rate,
            "inflow": (("port", "product", "time"), np.diff(pumped_by(instance, boundaries))),
            "opening": opening,
            "lifted": opening.where(~soft, np.fmax(opening, floor.isel(time=0, drop=True))),
            "closing": closing,
            "soft": soft,
            "loss_cost": loss_cost.fillna(0),
            "safe_floor": sign * safe_high.where(loads, safe_low),
            "safe_ceiling": sign * safe_low.where(loads, safe_high),
            "safety_cost": instance.safety_cost * (sign != 0),
        }
    ).transpose("port", "product", "time")


def pumping_under_way(instance: xr.Dataset) -> pd.DataFrame:
    """A row for each flow that no plan can change: `quantity`, from `begins` until `ends`.

    `vessel`, `port` and `product` are positions. Each flow raises its tank's level.
    """
    vessel, product = at = np.nonzero(instance.to_pump.values)
    port = instance.indexes["port"].get_indexer(instance.start_port.values[vessel])
    fields = {"begins": "pumping_from", "ends": "pumping_until", "quantity": "to_pump"}
    flows = {column: instance[name].values[at] for column, name in fields.items()}
    return pd.DataFrame({"vessel": vessel, "port": port, "product": product, **flows})


def pumped_by(instance: xr.Dataset, moments: np.ndarray) -> np.ndarray:
    """How far `pumping_under_way` has raised each level, by port, product and moment."""
    flows, horizon = pumping_under_way(instance), instance.sizes["time"]
    flows = flows[flows.begins <= horizon + TIME_TOLERANCE]
    begins = flows.begins.to_numpy()[:, None].clip(max=horizon - INSTANT)
    ends = np.maximum(flows.ends.to_numpy()[:, None], begins + INSTANT)
    pumped = ((moments - begins) / (ends - begins)).clip(0, 1) * flows.quantity.to_numpy()[:, None]
    total = np.zeros((instance.sizes["port"], instance.sizes["product"], len(moments)))
    np.add.at(total, (flows.port.to_numpy(), flows["product"].to_numpy()), pumped)
    return total


def _finite_max_stock(instance: xr.Dataset) -> xr.DataArray:
    """A tank without a limit gets one that it cannot reach, as no more cargo than this exists."""
    held = np.fmax(instance.opening_stock, instance.min_stock.max("time"))
    everything = held.sum() + instance.rate.sum() + instance.capacity.sum()
    everything += instance.to_pump.sum()
    return instance.max_stock.where(np.isfinite(instance.max_stock), 2 * everything)
