"""Ports and vessels as the blocks of a Lagrangian bound."""

from collections.abc import Callable
from functools import cached_property, partial
from math import prod

import linopy
import numpy as np
import xarray as xr

from mirp_linopy.bounds.lagrangian.contract import Branch, Counts, Rows
from mirp_linopy.bounds.lagrangian.vectors import Vectors
from mirp_linopy.bounds.mirplib.cuts import Cuts
from mirp_linopy.bounds.mirplib.data import Data
from mirp_linopy.bounds.mirplib.layout import Activities, Classes, Ports, Schedules, Vessels
from mirp_linopy.bounds.mirplib.links import linking_rows, voyages_and_calls
from mirp_linopy.bounds.mirplib.ports import plan_ports
from mirp_linopy.bounds.mirplib.surcharges import CALL, FINISH, find_surcharges
from mirp_linopy.bounds.mirplib.variables import on_variables
from mirp_linopy.bounds.mirplib.vessels import plan_vessels
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.problems.contract import Values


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
        self._schedules = Schedules(np.zeros(blocks), *Vectors.empty(blocks, entries))
        levels = (ports.most_relief[:, 1:] - ports.least_relief[:, :-1]).max() + 1
        cargo = classes.cargo.max() + 1
        self._prices, spare = np.zeros(self._size), np.zeros((2, max(levels, cargo)))
        shared = kinds, self._activities, self._prices
        port_table = np.zeros((horizon, 2 + ports.berths.max(), levels))
        vessel_table = np.zeros((2, horizon, count, cargo))
        routing = classes, vessels, *shared, vessel_table, spare
        self._by_arc = np.zeros((groups, count, horizon, count + 2))
        self._plan_ports = _compiled(plan_ports, ports, *shared, port_table, spare, self._schedules)
        self._plan_vessels = _compiled(plan_vessels, *routing, self._schedules)
        so_far = np.zeros_like(vessel_table)
        self._find_surcharges = _compiled(find_surcharges, *routing, so_far, self._by_arc)

    def cheapest(self, prices: np.ndarray) -> tuple[np.ndarray, Vectors]:
        self._prices[:] = prices
        self._plan_ports()
        self._plan_vessels()
        value, starts, activity, amount = self._schedules
        return value.copy(), Vectors(starts, activity, amount)

    def rows(self) -> Rows:
        return linking_rows(self._data, self._kinds, self._activities)

    def counts(self) -> Counts:
        return voyages_and_calls(self._data, self._classes, self._activities)

    def cuts(self, mixed: np.ndarray) -> list[Branch]:
        # Without parts, a port's own programme knows that cargo comes in whole vessels.
        return self._cuts.missed(mixed) if self._data.split else []

    @cached_property
    def _cuts(self) -> Cuts:
        return Cuts(self._data, self._classes, self._activities)

    def surcharges(self, prices: np.ndarray, model: linopy.Model) -> Values:
        self._prices[:] = prices
        self._find_surcharges()
        return on_variables(self._data, model, self._by_arc)

    def summing(self, branch: Branch, model: linopy.Model) -> Values:
        weights = np.bincount(branch.activities, branch.weights, self._size)
        lane, by_arc = self._classes.lane, np.zeros_like(self._by_arc)
        by_arc[..., :CALL] = (weights[self._activities.voyage][:, lane]).swapaxes(2, 3)
        by_arc[..., :CALL] *= lane[:, None] > 0
        by_arc[..., CALL] = weights[self._activities.call]
        if not self._data.split:  # Its model has no variable for a call, which it makes on leaving.
            by_arc[..., :CALL] += by_arc[..., CALL, None] * (lane[:, None] > 0)
            by_arc[..., FINISH] = by_arc[..., CALL]
        return on_variables(self._data, model, by_arc)


def _compiled(kernel: Callable[..., None], *arguments: object) -> Callable[[], None]:
    return partial(compile_kernel(kernel, *arguments), *arguments)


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
