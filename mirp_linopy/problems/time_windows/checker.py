"""Replays port calls in continuous time. It shares no code with the model or the search."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking.replay import RELATIVE_TOLERANCE, timeline_table

TIME_TOLERANCE = 1e-5
# A level cannot have two values at one moment, so a transfer at once is given this long.
INSTANT = 1e-9


@dataclass(frozen=True)
class Transfer:
    """One product pumped at a steady rate, after its set-up. `moved` is by compartment."""

    product: str
    direction: int
    moved: dict[str, float]
    begins: float
    ends: float

    @property
    def quantity(self) -> float:
        return sum(self.moved.values())


@dataclass(frozen=True)
class Call:
    """One stay at a berth. `ready` is when its work is done and it could leave."""

    vessel: str
    port: str
    start: float
    departure: float
    ready: float
    transfers: tuple[Transfer, ...]

    def breaks(self, rule: str, message: str, product: str = "") -> Violation:
        return Violation(rule, message, self.vessel, self.port, product, self.start)


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    """Rows with the same vessel, port, start and departure are one call."""
    tolerance = RELATIVE_TOLERANCE * float(instance.compartment_capacity.sum("compartment").max())
    operations, violations = _operations(instance, calls, tolerance)
    stays = sorted(
        (_call(instance, *stay, rows) for stay, rows in operations.items()),
        key=lambda call: call.start + call.departure,
    )
    costs = {"travel": 0.0, "port fees": 0.0, "set-ups": 0.0}
    timeline: list[tuple[Any, ...]] = []
    for vessel in instance.vessel.values:
        own = [call for call in stays if call.vessel == vessel]
        violations += _sail(instance, vessel, own, costs, timeline, tolerance)
        violations += _stowage_violations(instance, vessel, own, tolerance)
    for port in instance.port.values:
        here = [call for call in stays if call.port == port]
        violations += _queue_violations(instance, port, here)
    for call in stays:
        violations += _stay_violations(instance, call)
    stock, cargo = _levels(instance, stays)
    violations += _stock_violations(instance, stock, tolerance)
    return Verdict(tuple(violations), costs, stock, cargo, timeline_table(timeline))


def _at(instance: xr.Dataset, field: str, *labels: str) -> Any:
    """The values of `field` at the labels of its first dimensions."""
    variable = instance.variables[field]
    indexes = instance.indexes
    at = (indexes[dim].get_loc(label) for dim, label in zip(variable.dims, labels, strict=False))
    return variable.values[tuple(at)]


def _operations(
    instance: xr.Dataset, calls: pd.DataFrame, tolerance: float
) -> tuple[dict[tuple[str, str, float, float], dict[str, dict[str, float]]], list[Violation]]:
    """Quantities by stay, product and compartment, and a violation for each row left out."""
    stays: dict[tuple[str, str, float, float], dict[str, dict[str, float]]] = {}
    violations = []
    for row in calls.fillna({"compartment": "", "product": ""}).itertuples():
        products = stays.setdefault((row.vessel, row.port, row.start, row.departure), {})
        if not (row.compartment and row.product) and abs(row.quantity) <= tolerance:
            continue
        if not row.quantity >= -tolerance:
            broken = "quantity", f"{row.quantity:g} is not a quantity of 0 or more"
        elif not _at(instance, "direction", row.port, row.product):
            broken = "role", "the port neither loads nor discharges this product"
        elif row.compartment not in instance.indexes["compartment"] or not _at(
            instance, "compartment_capacity", row.vessel, row.compartment
        ):
            broken = "compartment", f'the vessel has no compartment "{row.compartment}"'
        else:
            moved = products.setdefault(row.product, {})
            moved[row.compartment] = moved.get(row.compartment, 0.0) + row.quantity
            continue
        violations.append(Violation(*broken, row.vessel, row.port, row.product, row.start))
    return stays, violations


def _call(
    instance: xr.Dataset,
    vessel: str,
    port: str,
    start: float,
    departure: float,
    moved: dict[str, dict[str, float]],
) -> Call:
    """Products are discharged and then loaded, one at a time, in the instance's order."""
    now = start + _at(instance, "entry_time", vessel, port)
    transfers = []
    tanks = zip(instance["product"].values, _at(instance, "direction", port), strict=True)
    for product, direction in sorted(tanks, key=lambda tank: tank[1]):
        if product in moved:
            begins = now + len(moved[product]) * _at(instance, "setup_time", port, product)
            quantity = max(sum(moved[product].values()), 0.0)
            now = begins + quantity / _at(instance, "pump_rate", vessel, port, product)
            transfers.append(Transfer(product, direction, moved[product], begins, now))
    ready = now + _at(instance, "exit_time", vessel, port)
    return Call(vessel, port, start, departure, ready, tuple(transfers))


def _sail(
    instance: xr.Dataset,
    vessel: str,
    calls: list[Call],
    costs: dict[str, float],
    timeline: list[tuple[Any, ...]],
    tolerance: float,
) -> Iterator[Violation]:
    """Follow one vessel, adding to `costs` and `timeline`. It sails at once, and waits off port."""
    here, now = _at(instance, "start_port", vessel), _at(instance, "start_time", vessel)
    load = _at(instance, "compartment_cargo", vessel).sum()
    for number, call in enumerate(calls):
        if not _at(instance, "allowed", vessel, call.port):
            yield call.breaks("allowed", "the vessel may not enter this port")
        if number and call.port == here:
            message = "a second call in a row here; the rows of one call share start and departure"
            yield call.breaks("route", message)
        # The legs to a barred port may have no data.
        arrival = now + np.nan_to_num(_at(instance, "travel_time", vessel, here, call.port))
        if call.start < arrival - TIME_TOLERANCE:
            yield call.breaks("travel", f"the vessel cannot be here before {arrival:g}")
        costs["travel"] += float(
            np.nan_to_num(_at(instance, "travel_cost", vessel, here, call.port))
        )
        costs["port fees"] += float(_at(instance, "port_fee", vessel, call.port))
        sailing = "laden" if load > tolerance else "ballast"
        if call.port != here:
            timeline.append((vessel, sailing, now, arrival, here, call.port, max(load, 0.0)))
        stretches = [("waiting", arrival, call.start, 0.0)]
        now = call.start
        for transfer in call.transfers:
            costs["set-ups"] += float(_at(instance, "setup_cost", call.port, transfer.product))
            activity = "loading" if transfer.direction > 0 else "discharging"
            stretches.append(("preparing", now, transfer.begins, 0.0))
            stretches.append((activity, transfer.begins, transfer.ends, transfer.quantity))
            now, load = transfer.ends, load + transfer.direction * transfer.quantity
        stretches.append(("preparing", now, call.ready, 0.0))
        stretches.append(("waiting", call.ready, call.departure, 0.0))
        timeline += [
            (vessel, activity, start, end, call.port, "", quantity)
            for activity, start, end, quantity in stretches
            if end > start + TIME_TOLERANCE or quantity > tolerance
        ]
        here, now = call.port, call.departure


def _stowage_violations(
    instance: xr.Dataset, vessel: str, calls: list[Call], tolerance: float
) -> Iterator[Violation]:
    products = instance["product"].values
    for hold in instance.compartment.values:
        capacity = _at(instance, "compartment_capacity", vessel, hold)
        cargo = dict.fromkeys(products, 0.0)
        if opening := _at(instance, "compartment_cargo", vessel, hold):
            cargo[_at(instance, "compartment_product", vessel, hold)] = opening
        for call, transfer in ((c, t) for c in calls for t in c.transfers if hold in t.moved):
            product, change = transfer.product, transfer.direction * transfer.moved[hold]
            after = cargo[product] + change
            others = [p for p in products if p != product and cargo[p] > tolerance]
            broken = {}
            if change > tolerance and others:
                broken["mixing"] = f"still holds {cargo[others[0]]:g} of {others[0]}"
            if after > capacity + tolerance:
                broken["capacity"] = f"would hold {after:g}, above its {capacity:g}"
            if after < -tolerance:
                broken["cargo"] = f"holds {cargo[product]:g}, not the {-change:g} discharged"
            for rule, message in broken.items():
                yield call.breaks(rule, f"compartment {hold} {message}", product)
            cargo[product] = max(after, 0.0)


def _queue_violations(instance: xr.Dataset, port: str, calls: list[Call]) -> Iterator[Violation]:
    most = int(_at(instance, "max_visits", port))
    if len(calls) > most:
        yield calls[most].breaks("visits", f"the port gets {len(calls)} visits, above its {most}")
    for before, call in pairwise(calls):
        free = before.departure + _at(instance, "berth_gap", port)
        if call.start < free - TIME_TOLERANCE:
            yield call.breaks("berths", f"the berth is not free of {before.vessel} until {free:g}")


def _stay_violations(instance: xr.Dataset, call: Call) -> Iterator[Violation]:
    horizon = instance.sizes["time"]
    if call.departure < call.ready - TIME_TOLERANCE:
        message = f"the vessel leaves at {call.departure:g}, but works until {call.ready:g}"
        yield call.breaks("stay", message)
    if not (call.start >= -TIME_TOLERANCE and call.departure <= horizon + TIME_TOLERANCE):
        yield call.breaks("horizon", f"the stay is not within 0 to {horizon}")
        return
    periods = np.arange(horizon)
    opens = periods + _at(instance, "window_opens", call.port)
    closes = periods + _at(instance, "window_closes", call.port)
    fitting = []
    for verb, moment in (("enters", call.start), ("leaves", call.departure)):
        fitting.append(periods[abs(moment - np.clip(moment, opens, closes)) <= TIME_TOLERANCE])
        if not fitting[-1].size:
            near = int(np.clip(moment, 0, horizon - 1))
            window = f"{opens[near]:g} to {closes[near]:g}"
            yield call.breaks("window", f"the vessel {verb} at {moment:g}, outside {window}")
    # A moment between two periods may count for either.
    berths = _at(instance, "berths", call.port)
    spans = [berths[min(a, b) : max(a, b) + 1] for a in fitting[0] for b in fitting[1]]
    if spans and not any(span.all() for span in spans):
        yield call.breaks("berths", "the berth is closed during the stay")


def _levels(instance: xr.Dataset, calls: list[Call]) -> tuple[xr.DataArray, xr.DataArray]:
    """Stock and cargo at every moment at which some transfer begins or ends."""
    horizon = float(instance.horizon)
    ramps = []
    for call in calls:
        for transfer in call.transfers:
            # Also keeps the opening and the closing level apart from a transfer at once.
            begins = min(transfer.begins, horizon - INSTANT)
            if transfer.begins <= horizon + TIME_TOLERANCE:
                ramps.append((call, transfer, (begins, max(transfer.ends, begins + INSTANT))))
    moments = np.unique(np.clip([0, horizon, *(t for *_, ramp in ramps for t in ramp)], 0, horizon))
    moment = xr.DataArray(moments, {"moment": moments})
    opening = instance.compartment_cargo * (instance.compartment_product == instance["product"])
    stock = instance.opening_stock + instance.direction * instance.rate * moment
    cargo = opening.sum("compartment") + 0 * moment
    ports, vessels, products = (instance.indexes[dim] for dim in ("port", "vessel", "product"))
    for call, transfer, (begins, ends) in ramps:
        ramp = max(begins, 0), max(ends, INSTANT)
        loaded = transfer.direction * transfer.quantity * np.interp(moments, ramp, (0, 1))
        product = products.get_loc(transfer.product)
        stock.values[ports.get_loc(call.port), product] -= loaded
        cargo.values[vessels.get_loc(call.vessel), product] += loaded
    return stock, cargo


def _stock_violations(
    instance: xr.Dataset, stock: xr.DataArray, tolerance: float
) -> Iterator[Violation]:
    """One violation for each stretch off limits, from the moment at which the limit is crossed."""
    moments = stock.moment.values
    margins = tolerance + TIME_TOLERANCE * instance.rate.values
    sides = (
        ("shortage", "below its minimum", instance.min_stock.values[..., None] - stock.values),
        ("overflow", "above its maximum", stock.values - instance.max_stock.values[..., None]),
    )
    for rule, side, excess in sides:
        beyond = excess > margins[..., None]
        for port, product in np.argwhere(beyond.any(axis=2)):
            series = excess[port, product]
            edges = np.flatnonzero(np.diff(beyond[port, product], prepend=False, append=False))
            for first, after in edges.reshape(-1, 2):
                rising = slice(max(first - 1, 0), first + 1)
                worst = first + series[first:after].argmax()
                yield Violation(
                    rule,
                    f"stock is {series[worst]:g} {side} by {moments[worst]:g}",
                    port=instance.port.values[port],
                    product=instance["product"].values[product],
                    time=float(np.interp(0, series[rising], moments[rising])),
                    amount=float(series[worst]),
                )
