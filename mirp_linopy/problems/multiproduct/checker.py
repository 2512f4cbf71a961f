"""The independent checker of multiproduct."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking import replay
from mirp_linopy.problems.checking.replay import Leg

COMPONENTS = ("hire", "sailing", "port fees", "demurrage", "overage", "netback")


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    calls, violations = replay.within_horizon(instance, calls)
    operations, without_tank = _operations(instance, calls)
    violations += without_tank
    cargo = replay.moved_by(instance, operations, "vessel").cumsum("time")
    costs, timeline = dict.fromkeys(COMPONENTS, 0.0), []
    for vessel, name in enumerate(instance.vessel.values):
        own, on_board = calls[calls.vessel == name], cargo.values[vessel]
        if own.empty and instance.optional.values[vessel]:
            continue
        costs["hire"] += float(instance.hire_cost.values[vessel])
        if not (stops := _stops(instance, vessel, own)):
            continue
        legs, broken = replay.follow_route(instance, vessel, stops)
        worked = operations[operations.vessel == name]
        violations += broken
        violations += _operation_rules(instance, vessel, worked, on_board)
        violations += _ends_empty(instance, vessel, stops[-1], on_board)
        for component, cost in _voyage_costs(instance, vessel, stops, legs, on_board).items():
            costs[component] += float(cost)
        since, load = stops[0][1], on_board.sum(axis=0)
        timeline += replay.vessel_timeline(instance, vessel, since, legs, worked, load)
    violations += replay.berth_violations(instance, operations)
    violations += _visit_limit(instance, operations)

    shipped = replay.moved_by(instance, operations, "port")
    costs["netback"] += float((instance.price * shipped.where(instance.direction < 0, 0)).sum())
    stock = instance.opening_stock + (instance.direction * instance.rate - shipped).cumsum("time")
    tolerance = replay.quantity_tolerance(instance)
    violations += replay.stock_violations(stock, instance.min_stock, instance.max_stock, tolerance)
    return Verdict(
        tuple(violations),
        costs,
        replay.over_moments(instance.opening_stock, stock),
        replay.over_moments(xr.zeros_like(instance.capacity), cargo),
        replay.timeline_table(timeline),
    )


def _operations(instance: xr.Dataset, calls: pd.DataFrame) -> tuple[pd.DataFrame, list[Violation]]:
    """One row for all that a vessel moves of a product in a period, where the port has a tank."""
    keys = ["period", "vessel", "port", "product"]
    moves = calls[calls.quantity != 0].groupby(keys, as_index=False).quantity.sum()
    tanks = instance.direction.to_series()
    has_tank = pd.MultiIndex.from_frame(moves[["port", "product"]]).isin(tanks.index[tanks != 0])
    message = "the port neither loads nor discharges this product"
    return moves[has_tank], [
        Violation("product", message, call.vessel, call.port, call.product, call.period)
        for call in moves[~has_tank].itertuples()
    ]


def _stops(instance: xr.Dataset, vessel: int, calls: pd.DataFrame) -> list[tuple[int, int]]:
    """Each (port, period) of a vessel, from its start port or, without one, from its first call."""
    ports, since = instance.indexes["port"], int(instance.start_time.values[vessel])
    stops = list(zip(ports.get_indexer(calls.port), calls.period, strict=True))
    start_port = instance.start_port.values[vessel]
    if start_port and (stops or since < instance.sizes["time"]):
        stops.insert(0, (ports.get_loc(start_port), since))
    elif stops:
        stops.insert(0, (stops[0][0], max(since, stops[0][1])))
    return list(dict.fromkeys(stops))


def _voyage_costs(
    instance: xr.Dataset,
    vessel: int,
    stops: list[tuple[int, int]],
    legs: list[Leg],
    cargo: np.ndarray,
) -> dict[str, float]:
    ports = [stops[0][0], *(leg.to_port for leg in legs)]
    arrivals = np.array([stops[0][1], *(leg.arrival for leg in legs)])
    departures = np.array([*(leg.departure for leg in legs), stops[-1][1]])
    sailed = ports[:-1], ports[1:]
    leaving_with = cargo[:, departures[:-1].clip(max=cargo.shape[1] - 1)]
    overage = (leaving_with - instance.part_cargo.values[vessel, :, None]).clip(0).sum(axis=0)
    share = instance.worldscale.values[vessel] * instance.overage_rate.values[vessel]
    return {
        "sailing": np.nansum(instance.travel_cost.values[vessel][sailed]),
        "port fees": instance.port_fee.values[vessel, ports].sum(),
        "demurrage": instance.demurrage.values[vessel, ports] @ (departures - arrivals).clip(0),
        "overage": share * np.nansum(instance.flat_rate.values[sailed] * overage),
    }


def _operation_rules(
    instance: xr.Dataset, vessel: int, operations: pd.DataFrame, cargo: np.ndarray
) -> Iterator[Violation]:
    tolerance = replay.quantity_tolerance(instance)
    done: Counter[tuple[int, int]] = Counter()
    for call in operations.itertuples():
        port = instance.indexes["port"].get_loc(call.port)
        product = instance.indexes["product"].get_loc(call.product)
        at = port, product, call.period
        before = cargo[product, call.period - 1] if call.period else 0.0
        after, capacity = cargo[product, call.period], instance.capacity.values[vessel, product]
        least, most = instance.min_quantity.values[at], instance.max_quantity.values[at]
        draft_in = instance.max_cargo_in.values[vessel][at]
        draft_out = instance.max_cargo_out.values[vessel][at]
        done[port, product] += 1
        count, allowed = done[port, product], instance.max_operations.values[vessel, port, product]
        broken = {}
        if call.quantity < least - tolerance:
            broken["min-quantity"] = f"{call.quantity:g} is less than the least of {least:g}"
        if call.quantity > most + tolerance:
            broken["max-quantity"] = f"{call.quantity:g} is more than the most of {most:g}"
        if not -tolerance <= after <= capacity + tolerance:
            broken["capacity"] = f"{after:g} on board is outside 0 to {capacity:g}"
        if before > draft_in + tolerance:
            broken["draft-in"] = (
                f"it enters with {before:g} on board, over the limit of {draft_in:g}"
            )
        if after > draft_out + tolerance:
            broken["draft-out"] = (
                f"it leaves with {after:g} on board, over the limit of {draft_out:g}"
            )
        if count - 1 <= allowed < count:
            broken["operations"] = f"this is its operation {count} here, of {allowed:g} allowed"
        for rule, message in broken.items():
            yield Violation(rule, message, call.vessel, call.port, call.product, call.period)


def _ends_empty(
    instance: xr.Dataset, vessel: int, last_stop: tuple[int, int], cargo: np.ndarray
) -> Iterator[Violation]:
    name, port = instance.vessel.values[vessel], instance.port.values[last_stop[0]]
    for product, left in zip(instance["product"].values, cargo[:, -1], strict=True):
        if left > replay.quantity_tolerance(instance):
            message = f"the vessel ends with {left:g} on board"
            yield Violation("end-empty", message, name, port, product, last_stop[1], float(left))


def _visit_limit(instance: xr.Dataset, operations: pd.DataFrame) -> Iterator[Violation]:
    for port, visits in operations.drop_duplicates(["vessel", "port", "period"]).groupby("port"):
        most = float(instance.max_visits.sel(port=port))
        if len(visits) > most:
            first = visits.iloc[int(most)]
            message = f"{len(visits)} visits are more than the limit of {most:g}"
            yield Violation("visits", message, first.vessel, first.port, time=first.period)
