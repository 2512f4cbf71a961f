"""Pieces of the independent checkers. Nothing here is used by a formulation or by the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import TIMELINE_COLUMNS, Violation, table

# Quantities may be off by this share of the largest vessel, which covers solvers' tolerances.
RELATIVE_TOLERANCE = 1e-6
# Timelines of discrete plans show work in the first part of its period, and sailing after it.
WORKING_SHARE = 0.5


@dataclass(frozen=True)
class Leg:
    """A sailing between two ports, given by position."""

    port: int
    to_port: int
    departure: int
    arrival: int


def quantity_tolerance(instance: xr.Dataset) -> float:
    return RELATIVE_TOLERANCE * (float(instance.capacity.max()) or 1.0)


def within_horizon(
    instance: xr.Dataset, calls: pd.DataFrame
) -> tuple[pd.DataFrame, list[Violation]]:
    """The calls inside the horizon, in order of time, and a violation for each of the others."""
    horizon = instance.sizes["time"]
    inside = calls.period.between(0, horizon - 1)
    message = f"the call is outside periods 0 to {horizon - 1}"
    outside = [
        Violation("horizon", message, call.vessel, call.port, time=call.period)
        for call in calls[~inside].itertuples()
    ]
    return calls[inside].sort_values("period", kind="stable"), outside


def follow_route(
    instance: xr.Dataset, vessel: int, stops: Sequence[tuple[int, int]]
) -> tuple[list[Leg], list[Violation]]:
    """The legs through `stops` (port, period), each sailed at the first departure in time."""
    name, ports = instance.vessel.values[vessel], instance.port.values
    travel, allowed = instance.travel_time.values[vessel], instance.allowed.values[vessel]
    legs, violations = [], []
    here, now = stops[0]
    for port, period in stops:
        broken = {}
        if not allowed[port]:
            broken["barred-port"] = "the vessel may not enter this port"
        if period < now:
            broken["availability"] = f"the vessel is not available before period {now}"
        if port != here:
            departures = np.arange(now, instance.sizes["time"])
            durations = np.broadcast_to(travel[here, port], instance.sizes["time"])[now:]
            arrivals = departures + np.nan_to_num(durations)
            in_time = np.flatnonzero(arrivals <= period)
            if in_time.size:
                legs.append(Leg(here, port, now + int(in_time[0]), int(arrivals[in_time[0]])))
            else:
                legs.append(Leg(here, port, now, max(now, period)))
                soonest = arrivals.min(initial=np.inf)
                broken["travel-time"] = (
                    f"from {ports[here]} it arrives in period {soonest:g} at best"
                )
        violations += [
            Violation(rule, message, name, ports[port], time=period)
            for rule, message in broken.items()
        ]
        here, now = port, max(now, period)
    return legs, violations


def berth_violations(instance: xr.Dataset, operations: pd.DataFrame) -> Iterator[Violation]:
    working = operations.drop_duplicates(["vessel", "port", "period"])
    berths = instance.berths.to_pandas()
    for (port, period), count in Counter(zip(working.port, working.period, strict=True)).items():
        if count > berths.at[port, period]:
            vessels = working.vessel[(working.port == port) & (working.period == period)]
            message = f"{count} vessels work at {berths.at[port, period]} berths"
            yield Violation("berths", message, ", ".join(vessels), port, time=period)


def stock_violations(
    stock: xr.DataArray, lowest: xr.DataArray, highest: xr.DataArray, tolerance: float
) -> Iterator[Violation]:
    """One violation for each stretch along the last dimension of `stock` that is off limits.

    It names the stretch's first time and its worst amount.
    """
    times = stock[stock.dims[-1]].values
    sides = (
        ("shortage", "below its minimum", lowest - stock),
        ("overflow", "above its maximum", stock - highest),
    )
    for rule, side, beyond in sides:
        excess = beyond.transpose("port", "product", ...).values
        for port, product in np.argwhere((excess > tolerance).any(axis=2)):
            series = excess[port, product]
            edges = np.flatnonzero(np.diff(series > tolerance, prepend=False, append=False))
            for first, after in edges.reshape(-1, 2):
                worst = float(series[first:after].max())
                until = f" until period {times[after - 1]:g}" if after - first > 1 else ""
                yield Violation(
                    rule,
                    f"stock is up to {worst:g} {side}{until}",
                    port=stock["port"].values[port],
                    product=stock["product"].values[product] if excess.shape[1] > 1 else "",
                    time=float(times[first]),
                    amount=worst,
                )


def moved_by(instance: xr.Dataset, calls: pd.DataFrame, holder: str) -> xr.DataArray:
    """What the calls load (+) and discharge (-), by `holder` (port or vessel), product and time."""
    dims = (holder, "product", "time")
    moved = np.zeros([instance.sizes[dim] for dim in dims])
    at = [instance.indexes[dim].get_indexer(calls[dim]) for dim in (holder, "product")]
    direction = _at_calls(instance, instance.direction, calls)
    np.add.at(moved, (*at, calls.period.to_numpy()), direction * calls.quantity.to_numpy())
    return xr.DataArray(moved, {dim: instance[dim] for dim in dims})


def _at_calls(instance: xr.Dataset, by_tank: xr.DataArray, calls: pd.DataFrame) -> np.ndarray:
    """The value of a field by port, and perhaps product, for each call."""
    return by_tank.values[
        tuple(instance.indexes[dim].get_indexer(calls[dim]) for dim in by_tank.dims)
    ]


def over_moments(opening: xr.DataArray, at_period_ends: xr.DataArray) -> xr.DataArray:
    """A level from the start of period 0 to the horizon."""
    ends = at_period_ends.rename(time="moment").assign_coords(moment=at_period_ends.time.values + 1)
    level = ends.reindex(moment=np.arange(ends.sizes["moment"] + 1.0))
    return level.where(level.moment > 0, opening).transpose(..., "product", "moment")


def vessel_timeline(
    instance: xr.Dataset, vessel: int, since: int, legs: list[Leg], calls: pd.DataFrame, cargo: Any
) -> list[tuple[Any, ...]]:
    """Timeline rows of one vessel, whose `cargo` is known at the end of each period."""
    name, ports = instance.vessel.values[vessel], instance.port.values
    work = calls[calls.quantity > 0]
    roles = _at_calls(instance, instance.role, work)
    moved: dict[tuple[int, str, str], float] = defaultdict(float)
    for call, role in zip(work.itertuples(), roles, strict=True):
        moved[call.period, call.port, role] += call.quantity
    busy: list[tuple[Any, ...]] = [
        (role, period, period + WORKING_SHARE, port, "", quantity)
        for (period, port, role), quantity in moved.items()
    ]
    worked = set(work.period)
    tolerance = quantity_tolerance(instance)
    for leg in legs:
        load = cargo[min(leg.departure, len(cargo) - 1)]
        start = min(leg.departure + WORKING_SHARE * (leg.departure in worked), leg.arrival)
        activity = "laden" if load > tolerance else "ballast"
        busy.append((activity, start, leg.arrival, ports[leg.port], ports[leg.to_port], load))
    rows: list[tuple[Any, ...]] = []
    now = float(since)
    for activity, start, end, port, to_port, quantity in sorted(busy, key=lambda row: row[1:3]):
        if start > now:
            rows.append((name, "waiting", now, start, port, "", 0.0))
        rows.append((name, activity, start, end, port, to_port, quantity))
        now = max(now, end)
    return rows


def timeline_table(rows: list[tuple[Any, ...]]) -> pd.DataFrame:
    return table(TIMELINE_COLUMNS, rows)
