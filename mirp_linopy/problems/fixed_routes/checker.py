"""The independent checker of fixed-routes, in continuous time."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking import replay

COSTS = ("sailing", "load carried", "waiting", "time at berth")


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    calls = _with_pumping(instance, calls.sort_values("start", kind="stable"))
    violations, timeline, costs = [], [], dict.fromkeys(COSTS, 0.0)
    for name in instance.vessel.values:
        voyage = _Voyage(instance.sel(vessel=name), replay.quantity_tolerance(instance), costs)
        voyage.follow(calls[calls.vessel == name])
        violations += voyage.violations
        timeline += voyage.timeline
    violations += _berth_violations(instance, calls)

    # Between these moments every stock and every cargo is linear.
    horizon = float(instance.horizon)
    moments = np.unique(np.r_[0, horizon, calls.pumping, calls.pumped].clip(0, horizon))
    produced = instance.direction * instance.rate * xr.DataArray(moments, {"moment": moments})
    stock = instance.opening_stock - _loaded(instance, calls, "port", moments) + produced
    cargo = instance.opening_cargo + _loaded(instance, calls, "vessel", moments)
    violations += _stock_violations(instance, stock)
    return Verdict(tuple(violations), costs, stock, cargo, replay.timeline_table(timeline))


def _time_tolerance(instance: xr.Dataset) -> float:
    return replay.RELATIVE_TOLERANCE * float(instance.horizon)


def _with_pumping(instance: xr.Dataset, calls: pd.DataFrame) -> pd.DataFrame:
    """`calls` with when `pumping` begins, when all is `pumped`, and what is `loaded`."""
    vessel, port = (instance.indexes[dim].get_indexer(calls[dim]) for dim in ("vessel", "port"))
    pumping = calls.start + instance.preparation_time.values[vessel, port]
    return calls.assign(
        pumping=pumping,
        pumped=pumping + calls.quantity.abs() / instance.pump_rate.values[vessel, port],
        loaded=calls.quantity * instance.direction.values[port],
    )


class _Voyage:
    """One vessel, followed from its start port through its calls to its end port."""

    def __init__(self, vessel: xr.Dataset, tolerance: float, costs: dict[str, float]) -> None:
        self.vessel, self.name, self.costs = vessel, vessel.vessel.item(), costs
        self.tolerance, self.slack = tolerance, _time_tolerance(vessel)
        self.ports = vessel.indexes["port"]
        self.port, self.now = vessel.start_port.item(), float(vessel.start_time)
        self.cargo = float(vessel.opening_cargo)
        self.violations: list[Violation] = []
        self.timeline: list[tuple[Any, ...]] = []

    def follow(self, calls: pd.DataFrame) -> None:
        self._compare_route(calls)
        for number, call in enumerate(calls.itertuples()):
            if number == 0:  # It leaves its start port just in time.
                self.now = max(self.now, call.start - self._leg("travel_time", call.port))
            self._sail(call.port)
            self._wait(call)
            self._work(call)
        if len(calls):
            self._sail(self.vessel.end_port.item() or self.port)
            if self.now > float(self.vessel.horizon) + self.slack:
                self._broken("horizon", "the route ends after the horizon", self.now)

    def _compare_route(self, calls: pd.DataFrame) -> None:
        route = [port for port in self.vessel.route.values if port]
        for number, (due, call) in enumerate(zip_longest(route, calls.itertuples()), 1):
            if call is None:
                message = f"call {number} of the route is missing"
                self.violations.append(Violation("route", message, self.name, due))
                return
            if call.port != due:
                message = f"call {number} of the route is at {due}" if due else "the route is over"
                self.violations.append(
                    Violation("route", message, self.name, call.port, time=call.start)
                )
                return

    def _sail(self, to_port: str) -> None:
        time = self._leg("travel_time", to_port)
        self.costs["sailing"] += self._leg("travel_cost", to_port)
        self.costs["load carried"] += float(self.vessel.load_cost) * self.cargo * time
        activity = "laden" if self.cargo > self.tolerance else "ballast"
        self._spend(activity, self.now + time, self.cargo, to_port)
        self.port = to_port

    def _wait(self, call: Any) -> None:
        wait, longest = call.start - self.now, float(self.vessel.max_wait)
        if wait < -self.slack:
            self._broken("travel-time", f"the vessel arrives at {self.now:g} at best", call.start)
        if wait > longest + self.slack:
            message = f"the vessel waits {wait:g}, longer than the most of {longest:g}"
            self._broken("max-wait", message, call.start)
        self.costs["waiting"] += self._here("waiting_cost") * max(wait, 0)
        self._spend("waiting", call.start)

    def _work(self, call: Any) -> None:
        self.cargo += call.loaded
        self.costs["time at berth"] += self._here("berth_cost") * (call.pumped - call.start)
        least, most = self._here("min_quantity"), self._here("max_quantity")
        heel, capacity = float(self.vessel.heel), float(self.vessel.capacity)
        broken = {}
        if not abs(call.departure - call.pumped) <= self.slack:
            broken["departure"] = (
                f"the vessel must leave when pumping ends, at {call.pumped:.9g}, "
                f"not at {call.departure:.9g}"
            )
        if call.quantity < least - self.tolerance:
            broken["min-quantity"] = f"{call.quantity:g} is less than the least of {least:g}"
        if call.quantity > most + self.tolerance:
            broken["max-quantity"] = f"{call.quantity:g} is more than the most of {most:g}"
        if not heel - self.tolerance <= self.cargo <= capacity + self.tolerance:
            broken["capacity"] = f"{self.cargo:g} on board is outside {heel:g} to {capacity:g}"
        for rule, message in broken.items():
            self._broken(rule, message, call.start)
        self._spend("preparing", call.pumping)
        self._spend("loading" if call.loaded > 0 else "discharging", call.pumped, call.quantity)

    def _spend(self, activity: str, until: float, quantity: float = 0.0, to_port: str = "") -> None:
        if until > self.now + self.slack:
            row = self.name, activity, self.now, until, self.port, to_port, quantity
            self.timeline.append(row)
        self.now = until

    def _here(self, field: str) -> float:
        return float(self.vessel[field].values[self.ports.get_loc(self.port)])

    def _leg(self, field: str, to_port: str) -> float:
        """0 where the instance does not tell, which is only off the route."""
        leg = self.ports.get_loc(self.port), self.ports.get_loc(to_port)
        return float(np.nan_to_num(self.vessel[field].values[leg]))

    def _broken(self, rule: str, message: str, time: float) -> None:
        self.violations.append(Violation(rule, message, self.name, self.port, time=time))


def _berth_violations(instance: xr.Dataset, calls: pd.DataFrame) -> Iterator[Violation]:
    slack, berths = _time_tolerance(instance), instance.berths.to_series()
    for port, own in calls.groupby("port", sort=False):
        berthed: list[Any] = []
        for call in own.itertuples():
            berthed = [other for other in berthed if other.pumped > call.start + slack]
            # A call that takes no time may slip in just ahead of one that starts with it.
            others = [other.vessel for other in berthed if other.start < call.pumped - slack]
            if len(others) >= berths[port]:
                message = f"{len(others) + 1} vessels work at {berths[port]} berths"
                vessels = ", ".join([*others, call.vessel])
                yield Violation("berths", message, vessels, call.port, time=call.start)
            berthed.append(call)


def _loaded(
    instance: xr.Dataset, calls: pd.DataFrame, holder: str, moments: np.ndarray
) -> xr.DataArray:
    """What the calls have loaded (+) or discharged (-) by each moment, by port or by vessel."""
    total = np.zeros((instance.sizes[holder], 1, len(moments)))
    for at, call in zip(
        instance.indexes[holder].get_indexer(calls[holder]), calls.itertuples(), strict=True
    ):
        total[at, 0] += np.interp(moments, [call.pumping, call.pumped], [0, call.loaded])
    coords = {holder: instance[holder], "product": instance["product"], "moment": moments}
    return xr.DataArray(total, coords)


def _stock_violations(instance: xr.Dataset, stock: xr.DataArray) -> Iterator[Violation]:
    """One for each stretch off limits, from the moment at which the stock crosses the limit."""
    tolerance, moments = replay.quantity_tolerance(instance), stock.moment.values
    sides = (
        ("shortage", "below its minimum", instance.min_stock - stock),
        ("overflow", "above its maximum", stock - instance.max_stock),
    )
    for rule, side, beyond in sides:
        for port, excess in zip(instance.port.values, beyond.values[:, 0], strict=True):
            edges = np.flatnonzero(np.diff(excess > tolerance, prepend=False, append=False))
            for first, after in edges.reshape(-1, 2):
                segment = slice(max(first - 1, 0), first + 1)
                crossed = float(np.interp(0, excess[segment], moments[segment]))
                peak = first + excess[first:after].argmax()
                message = f"stock is up to {excess[peak]:g} {side}, at {moments[peak]:g}"
                yield Violation(rule, message, port=port, time=crossed, amount=float(excess[peak]))
