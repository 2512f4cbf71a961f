"""The independent checker of full-cargo."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict, Violation
from mirp_linopy.problems.checking.mirplib_replay import Voyages, check_voyages
from mirp_linopy.problems.checking.replay import quantity_tolerance


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    unlimited = xr.full_like(instance.rate, np.inf)
    return check_voyages(instance, calls, _rules, unlimited, unlimited.isel(time=0))


def _rules(instance: xr.Dataset, fleet: list[Voyages]) -> Iterator[Violation]:
    ports = instance.port.values
    sailed: dict[tuple[str, int, int, int], str] = {}
    for voyages in fleet:
        yield from _cargo_rules(instance, voyages)
        for leg in voyages.legs:
            arc = instance.vessel_class.values[voyages.vessel], leg.port, leg.to_port, leg.departure
            if arc in sailed:
                message = f"{sailed[arc]}, of the same class, also leaves for {ports[leg.to_port]}"
                yield Violation(
                    "convoy", message, voyages.name, ports[leg.port], time=leg.departure
                )
            sailed[arc] = voyages.name


def _cargo_rules(instance: xr.Dataset, voyages: Voyages) -> Iterator[Violation]:
    vessel, calls = voyages.vessel, list(voyages.calls.itertuples())
    capacity, first_port = instance.capacity.values[vessel], instance.start_port.values[vessel]
    roles = dict(zip(instance.port.values, instance.role.values, strict=True))
    if not calls or calls[0].port != first_port:
        message = "the vessel must move a cargo at its first port"
        yield Violation(
            "first-call", message, voyages.name, first_port, time=instance.start_time.values[vessel]
        )
    departures = {leg.departure for leg in voyages.legs}
    tolerance = quantity_tolerance(instance)
    for call, following in zip(calls, [*calls[1:], None], strict=False):
        broken = {}
        if abs(call.quantity - capacity) > tolerance:
            broken["full-cargo"] = f"{call.quantity:g} is not the vessel's capacity of {capacity:g}"
        if following and roles[following.port] == roles[call.port]:
            broken["alternation"] = (
                f"the next call, at {following.port}, is also {roles[call.port]}"
            )
        elif following and call.period not in departures:
            broken["travel-time"] = f"leaving at once, it is too late at {following.port}"
        for rule, message in broken.items():
            yield Violation(rule, message, voyages.name, call.port, time=call.period)
