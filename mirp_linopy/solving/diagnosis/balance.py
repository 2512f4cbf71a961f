"""What tanks need and what a fleet can do over time, from the limits that its problem states.

Every simplification here favours the fleet, so a need beyond these limits rules out every plan.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from mirp_linopy.core.units import cargo_scale
from mirp_linopy.problems.limits import TANK, Limits, spread

# Well above the checkers' tolerances, as a share of the largest vessel and of the horizon.
MARGIN = 1e-4


def negligible(instance: xr.Dataset) -> float:
    """A shortage or overflow too small to prove anything."""
    return MARGIN * (cargo_scale(instance) + float(instance.rate.values.max()))


@dataclass(frozen=True, eq=False)
class Fleet:
    """capacity, cargo: by (vessel, product).
    sailing: the quickest way, by (vessel, port, to_port).
    arrives: the first time at which a vessel can be at a port, by (vessel, port).
    ready: the first time at which a vessel can move anything, by (vessel, port, product).
    """

    capacity: np.ndarray
    cargo: np.ndarray
    sailing: np.ndarray
    arrives: np.ndarray
    ready: np.ndarray

    @classmethod
    def of(cls, instance: xr.Dataset, limits: Limits) -> "Fleet":
        capacity, cargo = limits.capacity, limits.cargo
        direction = spread(instance, "direction", *TANK)
        allowed = spread(instance, "allowed", "vessel", "port", absent=1) > 0
        sailing = _quickest_ways(limits.legs, allowed)
        ports, start = instance.port.values, instance.start_port.values[:, None]
        may_start = (start == ports) | (start == "")
        arrives = np.where(may_start[..., None], sailing, np.inf).min(axis=1)
        arrives += instance.start_time.values[:, None]
        works = limits.may_work[..., None] & (capacity[:, None] > 0) & (direction != 0)
        there = np.where(works, arrives[..., None], np.inf)
        # An empty vessel must load before it discharges, and a full one the other way round.
        ready = np.full(there.shape, np.inf)
        has_room = (cargo < capacity) | (not limits.conserves_cargo)
        for sign, at_once in ((-1, cargo > 0), (1, has_room)):
            opposite = np.where(direction == -sign, there, np.inf)
            by_detour = (opposite[:, :, None] + sailing[..., None]).min(axis=1)
            soonest = np.where(at_once[:, None], there, by_detour)
            ready = np.where(works & (direction == sign), soonest, ready)
        return cls(capacity, cargo, sailing, arrives, ready)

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
    need: the least that vessels must have moved, with all the relief that the problem allows.
    room: the most that they may have moved.
    """

    times: np.ndarray
    direction: np.ndarray
    over: np.ndarray
    under: np.ndarray
    need: np.ndarray
    room: np.ndarray

    @classmethod
    def of(cls, instance: xr.Dataset, limits: Limits, times: np.ndarray, discrete: bool) -> "Tanks":
        direction = spread(instance, "direction", *TANK)
        rate, lowest, highest = (
            spread(instance, name, *TANK, "time") for name in ("rate", "min_stock", "max_stock")
        )
        flowed, relief = rate.cumsum(axis=2), np.broadcast_to(limits.relief, rate.shape)
        if not discrete:
            # On the boundary of two periods, the wider of their limits holds.
            last = rate.shape[2] - 1
            before, after = (
                (np.ceil(times) - 1).clip(0).astype(int),
                times.clip(0, last).astype(int),
            )
            flowed = flowed[..., after] - rate[..., after] * (after + 1 - times)
            lowest = np.minimum(lowest[..., before], lowest[..., after])
            highest = np.maximum(highest[..., before], highest[..., after])
            relief = relief[..., after]
            flowed = flowed - limits.under_way(times)
        stock = spread(instance, "opening_stock", *TANK)[..., None] + direction[..., None] * flowed
        over, under, loads = stock - highest, lowest - stock, direction[..., None] > 0
        need = (np.where(loads, over, under) - relief).clip(min=0)
        need = np.maximum.accumulate(need, axis=2) * abs(direction[..., None])
        return cls(times, direction, over, under, need, -np.where(loads, under, over))


def _quickest_ways(legs: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Shortest paths, as a detour may beat the direct leg."""
    ways = np.where(allowed[:, None] & ~np.isnan(legs), legs, np.inf)
    for via in range(ways.shape[1]):
        ways = np.minimum(ways, ways[:, :, via, None] + ways[:, None, via])
    return ways
