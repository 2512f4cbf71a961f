"""Safety stock and safety room that stand in for a plan's expected shortfall.

A tank that is planned to stay m from its limit, where its stock is uncertain by s, is expected to
pass that limit by about 0.4 s (1 - m / 1.7 s)^2. The area that it spends within a cushion of 1.7 s
has the same form, so with the right `safety_cost` an ordinary solve weighs that risk against cost.
"""

import numpy as np
import xarray as xr

from mirp_linopy.operations.stress.runs import memory

DEPTH, LOSS_AT_LIMIT = 1.7, 0.4
# Cargo that does not fit stays aboard and blocks the next, so room is worth more than stock.
ROOM_DEPTH = 2.2
# Lateness has a long tail: a vessel that misses a window loses a whole day.
LATE_TAIL = 2.0
# Each step of a cushion slows the search.
STEPS = 6
TANK_IN_TIME = ("port", "product", "time")


def cushioned(
    instance: xr.Dataset, full: xr.Dataset, price: float, lateness: float, caution: float = 1.0
) -> xr.Dataset:
    """`instance`, which `full` completes, with cushions for `price` a unit of shortfall.

    lateness: the root mean square of the periods by which work begins late.
    caution: scales the price and, less so, the cushions.
    """
    rate = full.rate.values
    drift = full.rate_spread.values[..., None] * _drift(rate, memory(full))
    uncertain = _stepped(np.hypot(drift, rate * lateness * LATE_TAIL))
    # A late vessel finds more room, and more to load.
    waiting, served = caution**0.25 * np.array([DEPTH * uncertain, ROOM_DEPTH * _stepped(drift)])
    loads = (full.direction.values > 0)[..., None]
    waiting *= (full.shortage_cost.fillna(full.overflow_cost) != 0).values[..., None]
    stock, room = np.where(loads, [served, waiting], [waiting, served])
    lowest, highest = full.min_stock.values, full.max_stock.values
    squeeze = np.divide(highest - lowest, stock + room, np.ones_like(stock), where=stock + room > 0)
    stock, room = (side * squeeze.clip(max=1) for side in (stock, room))
    typical = uncertain.mean(axis=2)
    pace = np.divide(rate.mean(axis=2), typical, np.zeros_like(typical), where=typical > 0)
    cost = caution * price * 2 * LOSS_AT_LIMIT / DEPTH**2 * pace
    own = (full.safety_cost.values > 0)[..., None]
    return instance.assign(
        safety_stock=(TANK_IN_TIME, np.maximum(lowest + stock, own * full.safety_stock.values)),
        safety_room=(TANK_IN_TIME, np.maximum(room, own * full.safety_room.values)),
        safety_cost=(TANK_IN_TIME[:2], np.maximum(cost, full.safety_cost.values)),
    )


def with_earlier_deadlines(instance: xr.Dataset, full: xr.Dataset, lateness: float) -> xr.Dataset:
    """Each commitment keeps at least half of its window."""
    if "commitment" not in instance.dims:
        return instance
    margin = np.minimum(LATE_TAIL * lateness, (full.deadline - full.earliest) / 2)
    return instance.assign(latest=("commitment", (full.deadline - margin - 1).data))


def _drift(rate: np.ndarray, kept: float) -> np.ndarray:
    """The standard deviation of all that is used or made by the end of each period, at spread 1."""
    recalled = np.zeros_like(rate)
    for period in range(1, rate.shape[2]):
        recalled[..., period] = kept * (recalled[..., period - 1] + rate[..., period - 1])
    return np.sqrt(np.cumsum(rate * (rate + 2 * recalled), axis=2))


def _stepped(values: np.ndarray) -> np.ndarray:
    parts = np.array_split(values, min(STEPS, values.shape[2]), axis=2)
    steps = [np.broadcast_to(part.mean(axis=2, keepdims=True), part.shape) for part in parts]
    return np.concatenate(steps, axis=2)
