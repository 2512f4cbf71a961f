"""What a replay reads, and what it gathers on the way."""

from collections import defaultdict
from dataclasses import dataclass
from math import nan
from types import SimpleNamespace
from typing import Any

import numpy as np
import xarray as xr

from mirp_linopy.core.plan import TIMELINE_COLUMNS, Verdict, Violation, table

TIME_TOLERANCE = 1e-4
# Of the largest vessel.
RELATIVE_TOLERANCE = 1e-5
# A level cannot have two values at one moment, so a transfer at once is given this long.
INSTANT = 1e-9
COMPONENTS = (
    "fuel",
    "CO2",
    "sailing",
    "port",
    "hire",
    "holding",
    "safety",
    "shortage",
    "overflow",
    "revenue",
)
# Pumping has a product. A leg has a mode, a speed in knots and its fuel in tonnes.
TIMELINE = (*TIMELINE_COLUMNS, "product", "mode", "speed", "fuel")

# Moments, and the value at each: linear in between, and steady outside.
Curve = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Transfer:
    """One product pumped at a steady rate. `moved` is by compartment, or under None without any."""

    product: int
    direction: int
    moved: dict[int | None, float]
    quantity: float
    begins: float
    ends: float


@dataclass
class Call:
    """One stay at a berth. `ready` is when its work is done and the vessel could leave."""

    vessel: int
    port: int
    start: float
    departure: float
    mode: str
    ready: float
    transfers: list[Transfer]
    # The larger of the cargoes on entering and on leaving, once the vessel has been followed.
    heaviest: float = 0.0
    # In a plan that was carried out: how long the leg into it took, and the delay before its work.
    sailed: float = nan
    held_up: float = 0.0


class Replay:
    """`data` has each variable of the completed instance as a plain array, indexed by position."""

    def __init__(self, instance: xr.Dataset) -> None:
        self.data = SimpleNamespace(**{str(k): v.values for k, v in instance.variables.items()})
        self.horizon = instance.sizes["time"]
        self.tolerance = RELATIVE_TOLERANCE * float(self.data.capacity.max())
        self.costs = dict.fromkeys(COMPONENTS, 0.0)
        self.violations: list[Violation] = []
        self.timeline: list[tuple[Any, ...]] = []
        self.stock: dict[tuple[int, int], Curve] = {}
        # The changes of each vessel's cargo of each product: begin, end and amount.
        self.changes: dict[tuple[int, int], list[tuple[float, float, float]]] = defaultdict(list)

    def breaks(
        self, call: Call, rule: str, message: str, product: int | None = None, amount: float = nan
    ) -> None:
        vessel, port = self.data.vessel[call.vessel], self.data.port[call.port]
        name = "" if product is None else self.data.product[product]
        self.violations.append(
            Violation(rule, message, vessel, port, name, call.start, float(amount))
        )

    def curve(self, changes: list[tuple[float, float, float]]) -> Curve:
        """The running sum of `changes`, each spread evenly from its begin to its end."""
        begins, ends, amounts = np.array(changes, float).reshape(-1, 3).T
        # This keeps the opening and the closing level apart from a transfer at once.
        on_time = begins <= self.horizon + TIME_TOLERANCE
        begins = np.where(on_time, begins.clip(0, self.horizon - INSTANT), begins)
        ends = np.maximum(ends, begins + INSTANT)
        moments = np.unique(np.concatenate([[0, self.horizon], begins, ends]).clip(0, self.horizon))
        return moments, ((moments[:, None] - begins) / (ends - begins)).clip(0, 1) @ amounts

    def verdict(self) -> Verdict:
        data = self.data
        cargo = {}
        for at, changes in self.changes.items():
            moments, loaded = self.curve(changes)
            cargo[at] = moments, data.opening_cargo[at] + loaded
        kinks = (moments for moments, _ in (*self.stock.values(), *cargo.values()))
        moments = np.unique(np.concatenate([[0.0, self.horizon], *kinks]))

        def levels(holder: str, opening: np.ndarray, curves: dict[Any, Curve]) -> xr.DataArray:
            values = np.repeat(opening[..., None].astype(float), len(moments), axis=2)
            for at, curve in curves.items():
                values[at] = np.interp(moments, *curve)
            coords = {holder: getattr(data, holder), "product": data.product, "moment": moments}
            return xr.DataArray(values, coords, tuple(coords))

        return Verdict(
            tuple(self.violations),
            {component: float(cost) for component, cost in self.costs.items()},
            levels("port", data.opening_stock, self.stock),
            levels("vessel", data.opening_cargo, cargo),
            table(TIMELINE, self.timeline),
        )
