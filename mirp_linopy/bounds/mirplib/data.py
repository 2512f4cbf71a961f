"""An instance as the dynamic programmes read it. Each limit admits all that the checker does."""

from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.bounds.mirplib.grid import Grid
from mirp_linopy.bounds.mirplib.layout import Classes, Kinds, Ports, Vessels
from mirp_linopy.problems.shared import mirplib, network

# As the checker, with which no bound shares code, lets a quantity be off by this share of a vessel.
TOLERANCE = 1e-6
# A coarser grid keeps each table within this many entries.
MOST_ENTRIES = 2e7


class Data:
    """Without `split`, every operation moves a whole cargo and has no other limit or cost."""

    def __init__(self, instance: xr.Dataset, split: bool) -> None:
        self.instance, self.split, self.horizon = instance, split, instance.sizes["time"]
        self.direction = instance.direction.values
        self.least_quantity = self._by_period("min_quantity", 0)
        self.most_quantity = self._by_period("max_quantity", np.inf)
        self.sizes = np.unique(instance.capacity.values)
        self.tolerance = TOLERANCE * self.sizes[-1]
        self.berths = np.minimum(instance.berths.values, instance.sizes["vessel"]).astype(np.int64)
        self.spot_limit = self._by_period("spot_limit", np.inf)
        self.spot_total = np.full(len(self.direction), np.inf)
        if split:
            self.spot_total = instance.spot_total_limit.values
        self.least_relief, self.most_relief = self._relief()
        at_loading_port = self.direction[mirplib.start_ports(instance)] > 0
        aboard = instance.opening_cargo.values
        self.due = np.where(at_loading_port, instance.capacity.values - aboard, aboard)
        self.groups = mirplib.alike(instance, *mirplib.SISTER_FIELDS)
        self.region = pd.factorize(instance.region.values if split else instance.port.values)[0]

    def _by_period(self, field: str, absent: float) -> np.ndarray:
        shape = self.instance.rate.shape
        return self.instance[field].values if self.split else np.full(shape, float(absent))

    def _relief(self) -> tuple[np.ndarray, np.ndarray]:
        """What keeps the stock within its limits, from the start to the end of each period."""
        instance = self.instance
        untouched = instance.opening_stock + (instance.direction * instance.rate).cumsum("time")
        ends = [
            (instance.direction * (untouched - limit)).transpose("port", "time").values
            for limit in (instance.min_stock, instance.max_stock)
        ]
        crossed = (instance.min_stock > instance.max_stock).values
        least, most = np.minimum(*ends), np.where(crossed, -np.inf, np.maximum(*ends))
        least, most = (np.pad(limit, ((0, 0), (1, 0))) for limit in (least, most))
        # Relief never falls.
        return np.maximum.accumulate(least, 1), np.minimum.accumulate(most[:, ::-1], 1)[:, ::-1]

    @property
    def fits(self) -> bool:
        """Whether the tables of the dynamic programmes have room for every state."""
        capacity, starts = self.instance.capacity.values, self.instance.start_time.values
        return bool(
            (self.least_relief <= self.most_relief).all()
            and self._affordable_levels >= 1
            and ((self.due >= 0) & (self.due <= capacity)).all()
            and (starts < self.horizon).any()
        )

    @property
    def _affordable_levels(self) -> float:
        """In the largest cargo."""
        widest = (self.most_relief[:, 1:] - self.least_relief[:, :-1]).max() / self.sizes[-1]
        layers = max((2 + self.berths.max()) * widest, 2 * len(self.direction) * self.split, 1)
        return float(MOST_ENTRIES / self.horizon / layers)

    @cached_property
    def grid(self) -> Grid:
        limits = self.least_relief, self.most_relief, self.least_quantity, self.most_quantity
        spot = self.spot_limit, self.spot_total
        others = np.concatenate([np.ravel(each) for each in (*limits, *spot, self.due)])
        return Grid.of(self.sizes, others, int(self._affordable_levels))

    def ports(self) -> Ports:
        grid = self.grid
        price = mirplib.spot_prices(self.instance).transpose("port", "time").values * grid.step
        least, most = grid.down(self.least_relief), grid.up(self.most_relief)
        return Ports(least, most, _plain(self.berths), grid.up(self.spot_limit), _plain(price))

    def largest_parts(self) -> np.ndarray:
        """By vessel. A part leaves room for another operation, or is all that is due at first."""
        capacity = self.instance.capacity.values
        first = np.where(self.due < capacity, self.due, 0)
        return np.maximum(capacity - self.least_quantity.min(), first)

    def kinds(self) -> Kinds:
        grid, least, most = self.grid, self.least_quantity[:, None], self.most_quantity[:, None]
        sizes = self.sizes[:, None]
        possible = (least - self.tolerance <= sizes) & (sizes <= most + self.tolerance)
        lows = [np.broadcast_to(grid.down(sizes), possible.shape)]
        highs = [np.where(possible, grid.up(sizes), -1)]
        if self.split:
            lows.append(grid.down(least))
            highs.append(grid.up(np.minimum(most, self.largest_parts().max())))
        return Kinds(_plain(np.hstack(lows)), _plain(np.hstack(highs)), len(self.sizes))

    def classes(self) -> Classes:
        first = np.unique(self.groups, return_index=True)[1]
        fleet, grid, periods = self.instance.isel(vessel=first), self.grid, np.arange(self.horizon)
        joined = (mirplib.ocean_and_coastal_legs if self.split else mirplib.ocean_legs)(fleet)
        costs = mirplib.leg_costs(fleet).where(joined, 0).transpose("vessel", "port", "to_port")
        capacity = fleet.capacity.values
        revenue = self._by_period("price", 0) * (self.direction < 0)[:, None]
        largest = np.zeros(len(first))
        np.maximum.at(largest, self.groups, self.largest_parts())
        return Classes(
            _plain(network.arrivals(fleet, joined).swapaxes(2, 3).astype(np.int64)),
            _plain(costs.values),
            self._cargo_levels(capacity),
            grid.up(largest),
            np.searchsorted(self.sizes, capacity),
            _plain(-revenue * capacity[:, None, None]),
            _plain(-revenue * grid.step),
            periods * (float(fleet.attempt_cost) if self.split else 0.0),
            (periods + 1 - self.horizon) * float(fleet.early_finish_reward),
            _numbered(joined.any("vessel").transpose("port", "to_port").values),
            self.direction[:, None] != self.direction,
        )

    def vessels(self) -> Vessels:
        """Those that start within the horizon, class by class."""
        instance, ports = self.instance, mirplib.start_ports(self.instance)
        order = np.argsort(self.groups, kind="stable")
        order = order[instance.start_time.values[order] < self.horizon]
        optional = instance.optional.values if "optional" in instance else np.zeros(len(ports))
        return Vessels(
            self.groups[order].astype(np.int64),
            ports[order].astype(np.int64),
            instance.start_time.values[order].astype(np.int64),
            self._cargo_levels(self.due[order]),
            instance.port_fee.values[order, ports[order]].astype(float),
            optional[order].astype(bool),
        )

    def _cargo_levels(self, cargo: np.ndarray) -> np.ndarray:
        """A cargo that is never split needs only one level."""
        return self.grid.both(cargo) if self.split else np.ones((len(cargo), 2), np.int64)


def _numbered(chosen: np.ndarray) -> np.ndarray:
    """From 1 where `chosen`, and 0 elsewhere."""
    return _plain(chosen.cumsum().reshape(chosen.shape) * chosen)


def _plain(values: np.ndarray) -> np.ndarray:
    """A writable copy in C order, so that every instance fits the same compiled kernel."""
    return np.array(values, order="C")
