"""What tanks need and what a fleet can do, in the same terms for all problems.

Every simplification here favours the fleet, so a need beyond these limits rules out every plan.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

# Well above the checkers' tolerances, as a share of the largest vessel and of the horizon.
MARGIN = 1e-4
TANK, HOLD = ("port", "product"), ("vessel", "product")


def spread(instance: xr.Dataset, name: str, *dims: str, absent: float = np.nan) -> np.ndarray:
    """A field over `dims`; `absent` if the problem has no such rule."""
    values = instance.variables.get(name, xr.Variable((), absent))
    return values.set_dims({dim: instance.sizes[dim] for dim in dims}).values


def holds(instance: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """The most that each vessel carries of each product, and what it starts with."""
    if "compartment_capacity" not in instance:
        return spread(instance, "capacity", *HOLD), spread(
            instance, "opening_cargo", *HOLD, absent=0
        )
    capacity = instance.compartment_capacity.values.sum(axis=1, keepdims=True)
    stowed = instance.compartment_product.values[..., None] == instance["product"].values
    cargo = (instance.compartment_cargo.values[..., None] * stowed).sum(axis=1)
    return np.broadcast_to(capacity, cargo.shape), cargo


def negligible(instance: xr.Dataset) -> float:
    """A shortage or overflow too small to prove anything."""
    return MARGIN * float(holds(instance)[0].max() + instance.rate.values.max())


@dataclass(frozen=True, eq=False)
class Fleet:
    """capacity, cargo: by (vessel, product).
    sailing: the quickest way, by (vessel, port, to_port).
    ready: the first time at which a vessel can move anything, by (vessel, port, product).
    """

    capacity: np.ndarray
    cargo: np.ndarray
    sailing: np.ndarray
    ready: np.ndarray

    @classmethod
    def of(cls, instance: xr.Dataset) -> "Fleet":
        capacity, cargo = holds(instance)
        direction = spread(instance, "direction", *TANK)
        allowed = spread(instance, "allowed", "vessel", "port", absent=1) > 0
        sailing = _quickest_ways(instance, allowed)
        ports, start = instance.port.values, instance.start_port.values[:, None]
        may_start = (start == ports) | (start == "")
        arrives = np.where(may_start[..., None], sailing, np.inf).min(axis=1)
        arrives += instance.start_time.values[:, None]
        if "route" in instance:
            allowed = (instance.route.values[..., None] == ports).any(axis=1)
        works = allowed[..., None] & (capacity[:, None] > 0) & (direction != 0)
        there = np.where(works, arrives[..., None], np.inf)
        # An empty vessel must load before it discharges, and a full one the other way round.
        ready = np.full(there.shape, np.inf)
        for sign, at_once in ((-1, cargo > 0), (1, cargo < capacity)):
            opposite = np.where(direction == -sign, there, np.inf)
            by_detour = (opposite[:, :, None] + sailing[..., None]).min(axis=1)
            soonest = np.where(at_once[:, None], there, by_detour)
            ready = np.where(works & (direction == sign), soonest, ready)
        return cls(capacity, cargo, sailing, ready)

    def most_moved(
        self, ports: np.ndarray, opposite: np.ndarray, product: int, times: np.ndarray
    ) -> np.ndarray:
        """At `ports` by each of `times`: one hold for each round trip to the `opposite` ports."""
        first = self.ready[:, ports, product].min(axis=1)
        round_trip = sum(
            self.sailing[:, origins][:, :, destinations].min(axis=(1, 2), initial=np.inf)
            for origins, destinations in ((ports, opposite), (opposite, ports))
        )
        since = (times - first[:, None]).clip(min=-1)
        trips = np.where(since >= 0, 1 + since // np.maximum(round_trip, 1e-9)[:, None], 0)
        return self.capacity[:, product] @ trips


@dataclass(frozen=True, eq=False)
class Tanks:
    """Totals by (port, product, time) if no vessel came. In discrete time, at each period's end.

    over, under: how far the stock is above its maximum, and below its minimum.
    need: the least that vessels must have moved, with the spot market used to the full.
    room: the most that they may have moved.
    """

    times: np.ndarray
    direction: np.ndarray
    over: np.ndarray
    under: np.ndarray
    need: np.ndarray
    room: np.ndarray

    @classmethod
    def of(cls, instance: xr.Dataset, times: np.ndarray, discrete: bool) -> "Tanks":
        direction = spread(instance, "direction", *TANK)
        rate, lowest, highest = (
            spread(instance, name, *TANK, "time") for name in ("rate", "min_stock", "max_stock")
        )
        if discrete:
            flowed = rate.cumsum(axis=2)
        else:  # These problems have constant rates and limits.
            flowed, lowest, highest = rate[..., :1] * times, lowest[..., :1], highest[..., :1]
        stock = spread(instance, "opening_stock", *TANK)[..., None] + direction[..., None] * flowed
        over, under, loads = stock - highest, lowest - stock, direction[..., None] > 0
        need = (np.where(loads, over, under) - _most_spot_trade(instance)).clip(min=0)
        need = np.maximum.accumulate(need, axis=2) * abs(direction[..., None])
        return cls(times, direction, over, under, need, -np.where(loads, under, over))


def _most_spot_trade(instance: xr.Dataset) -> np.ndarray | float:
    if "spot_price" not in instance:
        return 0.0
    by_period = spread(instance, "spot_limit", *TANK, "time", absent=np.inf).cumsum(axis=2)
    return np.minimum(by_period, spread(instance, "spot_total_limit", *TANK, "time", absent=np.inf))


def _quickest_ways(instance: xr.Dataset, allowed: np.ndarray) -> np.ndarray:
    """Shortest paths over each leg's best period, as a detour may beat the direct leg."""
    legs = instance.travel_time.transpose("vessel", "port", "to_port", ...).values
    legs = np.fmin.reduce(legs, axis=3) if legs.ndim > 3 else legs
    ways = np.where(allowed[:, None] & ~np.isnan(legs), legs, np.inf)
    for via in range(ways.shape[1]):
        ways = np.minimum(ways, ways[:, :, via, None] + ways[:, None, via])
    return ways
