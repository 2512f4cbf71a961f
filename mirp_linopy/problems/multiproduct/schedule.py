"""A plan as parcels, which the heuristic adds and removes.

Every rule holds at all times but one: a tank may still be due a shipment.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from mirp_linopy.problems.multiproduct.limits import due_and_room, largest_quantities
from mirp_linopy.problems.shared.mirplib import start_ports
from mirp_linopy.problems.shared.network import OUTSIDE


class Parcel(NamedTuple):
    """A quantity that one vessel loads in one port and discharges in another, by position."""

    vessel: int
    product: int
    source: int
    loaded: int
    destination: int
    discharged: int
    quantity: float


class Tables:
    """A completed instance as arrays. Legs have one more port, `OUTSIDE`, for a route's ends."""

    def __init__(self, instance: xr.Dataset) -> None:
        def legs(values: np.ndarray) -> np.ndarray:
            return np.pad(np.nan_to_num(values), ((0, 0), (0, 1), (0, 1)))

        self.direction = instance.direction.values
        self.due, self.room = (limit.values for limit in due_and_room(instance))
        self.least, self.most = instance.min_quantity.values, largest_quantities(instance).values
        self.price = instance.price.values * (self.direction < 0)[..., None]
        self.berths, self.max_visits = instance.berths.values, instance.max_visits.values
        self.max_operations = instance.max_operations.values
        self.draft_in, self.draft_out = instance.max_cargo_in.values, instance.max_cargo_out.values
        self.capacity, self.part_cargo = instance.capacity.values, instance.part_cargo.values
        self.tolerance = 1e-8 * self.capacity.max()

        self.start_port, self.start_time = start_ports(instance), instance.start_time.values
        fee = np.pad(instance.port_fee.values, ((0, 0), (0, 1)))
        first_fee = fee[np.arange(len(fee)), self.start_port]
        self.hire = instance.optional.values * (instance.hire_cost.values + first_fee)
        self.travel = legs(instance.travel_time.values)
        self.leg_cost = legs(instance.travel_cost.values) + fee[:, None] * (1 - np.eye(len(fee.T)))
        self.demurrage = legs(instance.demurrage.values[:, None].repeat(len(self.direction), 1))
        share = (instance.worldscale * instance.overage_rate).values[:, None, None]
        self.overage = legs(share * instance.flat_rate.values * (1 - np.eye(len(self.direction))))

    def link(self, vessel: Any, port: Any, time: Any, to_port: Any, to_time: Any) -> np.ndarray:
        """The cost of going from one stop to the next, or infinity if the time is too short."""
        leg = vessel, port, to_port
        waited = to_time - time - self.travel[leg]
        return np.where(waited < 0, np.inf, self.leg_cost[leg] + self.demurrage[leg] * waited)


class Schedule:
    """Parcels, and what follows from them. Levels are those at the end of each period."""

    def __init__(self, tables: Tables, parcels: Iterable[Parcel] = ()) -> None:
        vessels, _, products, periods = tables.most.shape
        self.tables = tables
        self.parcels: list[Parcel] = []
        self.port = np.full((vessels, periods), OUTSIDE)  # Where each vessel works.
        self.moved = np.zeros((vessels, products, periods))
        self.cargo = np.zeros((vessels, products, periods))
        self.shipped = np.zeros(tables.due.shape)  # Running total of each tank.
        for parcel in parcels:
            self.add(parcel)

    def add(self, parcel: Parcel) -> None:
        vessel, product, source, loaded, destination, discharged, quantity = parcel
        self.parcels.append(parcel)
        self.cargo[vessel, product, loaded:discharged] += quantity
        for port, period in ((source, loaded), (destination, discharged)):
            self.port[vessel, period] = port
            self.moved[vessel, product, period] += quantity
            self.shipped[port, product, period:] += quantity

    def still_due(self) -> np.ndarray:
        """What each tank lacks or has too much of, by period."""
        due = self.tables.due - self.shipped
        return np.where(due > self.tables.tolerance, due, 0)

    def neighbours(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Port and period of the stop before each (vessel, period), and of the stop after it."""
        tables, periods = self.tables, self.port.shape[1]
        time, stops = np.arange(periods), self.port != OUTSIDE
        before, after = np.full(stops.shape, -1), np.full(stops.shape, periods)
        before[:, 1:] = np.maximum.accumulate(np.where(stops, time, -1), axis=1)[:, :-1]
        after[:, -2::-1] = np.minimum.accumulate(np.where(stops, time, periods)[:, :0:-1], axis=1)
        vessel, first = np.arange(len(stops))[:, None], before < 0
        return (
            np.where(first, tables.start_port[:, None], self.port[vessel, before]),
            np.where(first, tables.start_time[:, None], before),
            np.where(after == periods, OUTSIDE, self.port[vessel, after % periods]),
            after,
        )

    def stop_costs(self) -> np.ndarray:
        """The cost of reaching and working each stop, by (vessel, period)."""
        tables, (from_port, since, _, _) = self.tables, self.neighbours()
        vessel, time = np.indices(self.port.shape)
        overage = (self.cargo - tables.part_cargo[..., None]).clip(0).sum(axis=1)
        cost = tables.link(vessel, from_port, since, self.port, time)
        cost[:, 1:] += tables.overage[vessel, from_port, self.port][:, 1:] * overage[:, :-1]
        cost -= (tables.price[self.port, :, time] * self.moved.transpose(0, 2, 1)).sum(axis=2)
        return np.where(self.port == OUTSIDE, 0, cost)

    def cost(self) -> float:
        """The objective, less what is paid in any case."""
        used = (self.port != OUTSIDE).any(axis=1)
        return float(self.stop_costs().sum() + self.tables.hire @ used)

    def keeping(self, parcels: list[Parcel]) -> "Schedule":
        """A schedule of those `parcels` that break no rule without the others."""
        kept, tables = Schedule(self.tables, parcels), self.tables
        least = tables.least[kept.port, :, np.arange(kept.port.shape[1])].transpose(0, 2, 1)
        # A direct leg may take longer than the way through a stop that has gone.
        broken = (kept.moved < least - tables.tolerance) | np.isinf(kept.stop_costs())[:, None]
        sound = [
            p for p in parcels if not broken[p.vessel, p.product, [p.loaded, p.discharged]].any()
        ]
        return kept if len(sound) == len(parcels) else self.keeping(sound)
