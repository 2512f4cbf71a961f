"""Ports and vessels as the blocks of a Lagrangian bound."""

from math import prod

import numpy as np
import xarray as xr
from scipy import sparse

from mirp_linopy.bounds.lagrangian.contract import Counts, Rows
from mirp_linopy.bounds.mirplib.data import Data
from mirp_linopy.bounds.mirplib.layout import Activities, Classes, Ports, Schedules, Vessels
from mirp_linopy.bounds.mirplib.links import linking_rows, voyages_and_calls
from mirp_linopy.bounds.mirplib.ports import plan_ports
from mirp_linopy.bounds.mirplib.vessels import plan_vessels
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import compile_kernel


def decompose(instance: xr.Dataset, *, split: bool) -> "PortsAndVessels | None":
    """None where the dynamic programmes do not apply."""
    data = Data(instance, split)
    blocks = PortsAndVessels(data) if data.fits else None
    # Prices may grow far beyond the costs, and must stay far below what stands for "never".
    return blocks if blocks and blocks.ceiling < NEVER / 1e12 else None


class PortsAndVessels:
    """The ports are the first blocks. Making one compiles its kernels."""

    def __init__(self, data: Data) -> None:
        ports, kinds, classes, vessels = data.ports(), data.kinds(), data.classes(), data.vessels()
        self._data, self._kinds, self._classes = data, kinds, classes
        self.unit = _unit(ports, classes)
        self.ceiling = 2 * _ceiling(ports, classes, vessels) + self.unit
        count, horizon, groups = len(data.direction), data.horizon, len(classes.cargo)
        shapes = (
            *[kinds.least.shape] * 2,
            (count,),
            (groups, count, horizon),
            (groups, classes.lane.max() + 1, horizon),
        )
        ends = np.cumsum([prod(shape) for shape in shapes])
        self._size, blocks = int(ends[-1]), count + len(vessels.group)
        numbers = np.split(np.arange(self._size), ends[:-1])
        self._activities = Activities(*map(np.reshape, numbers, shapes))

        entries = 2 * ports.berths.sum() + count + 4 * horizon * len(vessels.group)
        self._schedules = Schedules(
            np.zeros(blocks),
            np.zeros(blocks + 1, np.int32),
            np.zeros(entries, np.int32),
            np.zeros(entries),
        )
        levels = (ports.most_relief[:, 1:] - ports.least_relief[:, :-1]).max() + 1
        cargo = classes.cargo.max() + 1
        self._prices, spare = np.zeros(self._size), np.zeros((2, max(levels, cargo)))
        shared = kinds, self._activities, self._prices
        port_table = np.zeros((horizon, 2 + ports.berths.max(), levels))
        vessel_table = np.zeros((2, horizon, count, cargo))
        self._runs = [
            (compile_kernel(kernel, *arguments), arguments)
            for kernel, arguments in (
                (plan_ports, (ports, *shared, port_table, spare, self._schedules)),
                (plan_vessels, (classes, vessels, *shared, vessel_table, spare, self._schedules)),
            )
        ]

    def cheapest(self, prices: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        self._prices[:] = prices
        for kernel, arguments in self._runs:
            kernel(*arguments)
        value, starts, activity, amount = self._schedules
        entries = amount[: starts[-1]], activity[: starts[-1]], starts
        return value.copy(), sparse.csr_array(entries, (len(value), self._size), copy=True)

    def rows(self) -> Rows:
        return linking_rows(self._data, self._kinds, self._activities)

    def counts(self) -> Counts:
        return voyages_and_calls(self._data, self._classes, self._activities)


def _unit(ports: Ports, classes: Classes) -> float:
    costs = classes.leg_cost, classes.whole_cost, ports.spot_price, classes.attempt_cost, 1
    return next(filter(None, (float(np.abs(cost).max()) for cost in costs)))


def _ceiling(ports: Ports, classes: Classes, vessels: Vessels) -> float:
    """Every vessel pays the most in every period, and all relief is traded at the highest price."""
    parts = classes.part_cost * classes.cargo.max()
    items = classes.leg_cost, classes.whole_cost, parts, classes.attempt_cost, classes.finish_cost
    route = len(classes.finish_cost) * sum(np.abs(cost).max() for cost in items)
    spot = ports.most_relief[:, -1] @ np.abs(ports.spot_price).max(axis=1)
    return float((route + np.abs(vessels.fee)).sum() + spot)
