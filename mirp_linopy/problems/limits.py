"""The most that a fleet can do under a problem's rules, from which a lack of plans is proven."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr

TANK, HOLD = ("port", "product"), ("vessel", "product")


@dataclass(frozen=True, eq=False)
class Limits:
    """No plan may do better than any of these, so every simplification must favour the fleet.

    capacity, cargo: the most that a vessel carries, and what it starts with, by (vessel, product).
    legs: the least time of each leg, by (vessel, port, to_port); NaN where there is none.
    may_work: whether a vessel may load or discharge at a port, by (vessel, port).
    relief: how much of a tank's need may have been met without vessels, by (port, product, time).
    throughput: the most that a tank takes in a period, by (port, product, time); None if unknown.
    conserves_cargo: False if a vessel can be rid of cargo without discharging it.
    under_way: for some times, what calls that began before the plan have moved by then, by
        (port, product, time). `turns` are the times at which their pumps start and stop.
    """

    capacity: np.ndarray
    cargo: np.ndarray
    legs: np.ndarray
    may_work: np.ndarray
    relief: np.ndarray | float = 0.0
    throughput: np.ndarray | None = None
    conserves_cargo: bool = True
    under_way: Callable[[np.ndarray], np.ndarray | float] = lambda times: 0.0
    turns: tuple[float, ...] = ()


def spread(instance: xr.Dataset, name: str, *dims: str, absent: float = np.nan) -> np.ndarray:
    """A field over `dims`; `absent` if the problem has no such rule."""
    values = instance.variables.get(name, xr.Variable((), absent))
    return values.set_dims({dim: instance.sizes[dim] for dim in dims}).values


def given_legs(instance: xr.Dataset) -> np.ndarray:
    """For vessels with one speed: `travel_time`, in each leg's best period."""
    legs = instance.travel_time.transpose("vessel", "port", "to_port", ...).values
    return np.fmin.reduce(legs, axis=3) if legs.ndim > 3 else legs


def berth_throughput(instance: xr.Dataset) -> np.ndarray:
    """For discrete time, where each berth serves one operation of a product in a period."""
    capacity = spread(instance, "capacity", *HOLD).max(axis=0)[:, None]
    most = spread(instance, "max_quantity", *TANK, "time", absent=np.inf)
    return instance.berths.values[:, None] * np.minimum(most, capacity)
