"""The independent checker of split-cargo."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking.mirplib_replay import Voyages, check_voyages
from mirp_linopy.problems.checking.replay import quantity_tolerance


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    verdict = check_voyages(instance, calls, _rules, instance.spot_limit, instance.spot_total_limit)
    operations = calls[(calls.quantity > 0) & calls.period.isin(instance.time.values)]
    ports = instance.indexes["port"].get_indexer(operations.port)
    discharged = operations.quantity.to_numpy() * (instance.role.values[ports] == "discharging")
    costs = {
        "operations": float(instance.attempt_cost) * float(operations.period.sum()),
        "revenue": -float(discharged @ instance.price.values[ports, operations.period]),
    }
    return replace(verdict, costs={**verdict.costs, **costs})


def _rules(instance: xr.Dataset, fleet: list[Voyages]) -> Iterator[Violation]:
    for voyages in fleet:
        yield from _operation_rules(instance, voyages)
        yield from _departure_rules(instance, voyages)


def _operation_rules(instance: xr.Dataset, voyages: Voyages) -> Iterator[Violation]:
    tolerance, capacity = quantity_tolerance(instance), instance.capacity.values[voyages.vessel]
    least, most = instance.min_quantity.values, instance.max_quantity.values
    worked = set()
    for call in voyages.calls[voyages.calls.quantity != 0].itertuples():
        node = instance.indexes["port"].get_loc(call.port), call.period
        cargo, broken = voyages.cargo[call.period], {}
        if call.quantity < least[node] - tolerance:
            broken["min-quantity"] = f"{call.quantity:g} is less than the least of {least[node]:g}"
        if call.quantity > most[node] + tolerance:
            broken["max-quantity"] = f"{call.quantity:g} is more than the most of {most[node]:g}"
        if not -tolerance <= cargo <= capacity + tolerance:
            broken["capacity"] = f"{cargo:g} on board is outside 0 to {capacity:g}"
        if call.period in worked:
            broken["one-operation"] = "the vessel works twice in this period"
        worked.add(call.period)
        for rule, message in broken.items():
            yield Violation(rule, message, voyages.name, call.port, time=call.period)


def _departure_rules(instance: xr.Dataset, voyages: Voyages) -> Iterator[Violation]:
    ports, roles, regions = instance.port.values, instance.role.values, instance.region.values
    tolerance, capacity = quantity_tolerance(instance), instance.capacity.values[voyages.vessel]
    departures = [(voyages.last_port, voyages.last_period)]
    for leg in voyages.legs:
        if roles[leg.port] != roles[leg.to_port]:
            departures.insert(-1, (leg.port, leg.departure))
        elif regions[leg.port] != regions[leg.to_port]:
            message = f"no leg leads to {ports[leg.to_port]}, in another {roles[leg.port]} region"
            yield Violation("region", message, voyages.name, ports[leg.port], time=leg.departure)
    for port, period in departures:
        cargo = voyages.cargo[min(period, len(voyages.cargo) - 1)]
        rule, due = ("travel-full", capacity) if roles[port] == "loading" else ("travel-empty", 0)
        if abs(cargo - due) > tolerance:
            message = f"the vessel leaves the region with {cargo:g} on board, not {due:g}"
            yield Violation(rule, message, voyages.name, ports[port], time=period)
