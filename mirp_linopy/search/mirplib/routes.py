"""Routes as the kernel holds them, from and to a table of port calls."""

from itertools import combinations_with_replacement, islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import table
from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.shared import mirplib, network
from mirp_linopy.search.mirplib.layout import CALL, ProblemData

Call = tuple[int, int, float]  # Port, period and quantity.
MOST_FIRST_VISITS_TRIED = 200


class Routes(NamedTuple):
    calls: np.ndarray
    ends: np.ndarray

    def copy(self) -> "Routes":
        return Routes(self.calls.copy(), self.ends.copy())


def starting_routes(
    instance: xr.Dataset, data: ProblemData, plan: pd.DataFrame | None
) -> Routes | None:
    """Each vessel's route in a feasible `plan` if the kernel can hold it, or else its shortest one.

    None if a vessel has no simple way to make its first visit.
    """
    ports, horizon = data.port_count, data.horizon
    between = data.links[:, :ports, :ports]
    shortest_link = between["periods"][between["cost"] < NEVER].min(initial=horizon)
    calls = np.zeros((len(data.vessels), horizon // shortest_link + 4), CALL)
    ends = np.zeros(len(calls), np.int64)
    given = None if plan is None else network.positions_of(instance, plan[plan.quantity > 0])
    for vessel, port in enumerate(mirplib.start_ports(instance)):
        # A start beyond the horizon leaves a route empty for good.
        start = (ports + port, min(int(instance.start_time.values[vessel]), horizon), 0.0)
        route = None
        if given is not None:
            own = given[given.vessel == vessel]
            route = list(zip(own.port, own.period, own.quantity, strict=True))
        if route is None or not _is_legal(data, vessel, [start, *route]):
            route = _shortest_route(data, vessel, start)
        if route is None:
            return None
        ends[vessel] = len(route) + 1
        calls[vessel, : len(route) + 2] = [start, *route, (2 * ports, 2 * horizon, 0.0)]
    return Routes(calls, ends)


def to_calls(instance: xr.Dataset, routes: Routes) -> pd.DataFrame:
    positions = np.arange(routes.calls.shape[1])
    used = (positions > 0) & (positions < routes.ends[:, None])
    calls = routes.calls[used]
    columns = {
        "vessel": instance.vessel.values[np.nonzero(used)[0]],
        "port": instance.port.values[calls["port"]],
        "product": np.full(len(calls), instance["product"].item(), object),
        "period": calls["period"],
        "quantity": calls["quantity"],
    }
    return table(mirplib.CALL_COLUMNS, columns)


def _is_legal(data: ProblemData, vessel: int, route: list[Call]) -> bool:
    """Whether each call can follow the last directly, without a stop that moves nothing."""
    if len(route) == 1:
        return bool(data.vessels["idle_cost"][vessel] < NEVER)
    ports, periods, _ = np.array(route).astype(int).T
    links = data.links[data.vessels["kind"][vessel], ports[:-1], ports[1:]]
    in_time = (np.diff(periods) >= links["periods"]).all() and periods[-1] < data.horizon
    return bool(in_time and (links["cost"] < NEVER).all())


def _shortest_route(data: ProblemData, vessel: int, start: Call) -> list[Call] | None:
    own, home = data.vessels[vessel], start[0] - data.port_count
    if own["idle_cost"] < NEVER:
        return []
    region = data.by_region[data.ports[home]["region_from"] : data.ports[home]["region_to"]]
    nearby = sorted(region, key=lambda port: port != home)
    for count in range(1, data.horizon - start[1] + 1):
        for visit in islice(combinations_with_replacement(nearby, count), MOST_FIRST_VISITS_TRIED):
            least, most = (data.ports[limit][list(visit)] for limit in ("least", "most"))
            if (least > most).any() or not least.sum() <= own["first_due"] <= most.sum():
                continue
            spare = np.minimum((most - least).cumsum(), own["first_due"] - least.sum())
            links = data.links[own["kind"], [start[0], *visit[:-1]], list(visit)]
            periods = start[1] + links["periods"].cumsum()
            route = list(zip(visit, periods, least + np.diff(spare, prepend=0), strict=True))
            if _is_legal(data, vessel, [start, *route]):
                return route
    return None
