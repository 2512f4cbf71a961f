"""What can be wrong with the data of fixed-routes, beyond single fields."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where


def faults(instance: xr.Dataset) -> Iterator[Fault]:
    if instance.sizes["product"] > 1:
        yield Fault(
            "product", {}, "has several entries. Keep one, or use a problem with several products."
        )
    if (instance.route == "").all():
        yield Fault("route", {}, "is missing. List the ports at which each vessel calls.")
        return
    if not instance.indexes["call"].is_monotonic_increasing:
        yield Fault("route", {}, "has its calls out of order. List them by rising number.")
    calls_at = (instance.route == instance.port).any("call")
    called = calls_at.any("vessel")
    yield from faults_where(
        instance.route.isin(instance.port[instance.direction == 0]),
        "route",
        'is "{port}", whose role is none. Give it a role, or make it the start_port or end_port.',
        port=instance.route,
    )
    rules = {
        "berths": (called & (instance.berths < 1), "is 0 on a route. Use 1 or more."),
        "max_stock": (
            called & (instance.direction != 0) & (instance.max_stock <= 0),
            "is missing or 0. Give the tank's capacity.",
        ),
        "role": (
            (instance.direction == 0) & ((instance.rate > 0) | (instance.min_stock > 0)),
            "is none, yet the port has a rate or a min_stock. Give it a role, or clear those.",
        ),
        "pump_rate": (
            calls_at & np.isinf(instance.pump_rate),
            "is missing or unlimited. Give the units pumped in a period.",
        ),
        "heel": (instance.heel > instance.capacity, "is above capacity. Lower it."),
    }
    for field, (wrong, message) in rules.items():
        yield from faults_where(wrong, field, message)
    yield from _leg_faults(instance)


def _leg_faults(instance: xr.Dataset) -> Iterator[Fault]:
    ports = instance.indexes["port"]
    sailed = xr.zeros_like(instance.travel_time, bool)
    for vessel, route in enumerate(instance.route.values):
        if any(route):
            stops = [instance.start_port.values[vessel], *route, instance.end_port.values[vessel]]
            at = ports.get_indexer([stop for stop in stops if stop])
            sailed.values[vessel, at[:-1], at[1:]] = True
    for field, source in (("travel_time", "speed"), ("travel_cost", "cost_per_km")):
        message = f"is missing on the route. Fill it in, or give a distance and {source}."
        yield from faults_where(sailed & instance[field].isnull(), field, message)
