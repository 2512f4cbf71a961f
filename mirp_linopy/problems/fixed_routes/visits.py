"""The calls that the routes prescribe, as one flat table, and sums and look-ups over it."""

from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

# What happens at each call, in order: it takes a berth, begins to pump, and leaves.
EVENTS = ("start", "pumping", "departure")
# Times closer than this are not told apart when they are rounded or put in order.
HAIR = 1e-9


def visits_of(instance: xr.Dataset) -> xr.Dataset:
    """One `visit` for each call, by vessel and then along its route, with that call's data.

    `vessel_at`, `call_at` and `port_at` are positions. `earliest` and `latest` bound each `event`.
    """
    ports = instance.indexes["port"]
    routes = instance.route.values
    vessel, call = np.nonzero(routes != "")
    port = ports.get_indexer(routes[vessel, call])
    first, last = np.diff(vessel, prepend=-1) > 0, np.diff(vessel, append=len(routes)) > 0
    end = ports.get_indexer(instance.end_port.values)[vessel]
    origin = np.where(
        first, ports.get_indexer(instance.start_port.values)[vessel], np.roll(port, 1)
    )
    onward = np.where(last, np.where(end < 0, port, end), np.roll(port, -1))
    time, cost = instance.travel_time.values, instance.travel_cost.values
    calls = pd.DataFrame(
        {
            "vessel_at": vessel,
            "call_at": call,
            "port_at": port,
            "is_first": first,
            "is_last": last,
            "leg_in": time[vessel, origin, port],
            "leg_out": time[vessel, port, onward],
            "leg_cost": first * cost[vessel, origin, port] + cost[vessel, port, onward],
        }
    )
    for name in ("capacity", "opening_cargo", "heel", "start_time", "max_wait", "load_cost"):
        calls[name] = instance[name].values[vessel]
    for name in ("preparation_time", "pump_rate", "waiting_cost", "berth_cost"):
        calls[name] = instance[name].values[vessel, port]
    for name in ("direction", "rate", "berths", "min_quantity", "max_quantity"):
        calls[name] = instance[name].values[port]
    calls["tank"] = (instance.max_stock - instance.min_stock).values[port]
    calls["largest_quantity"] = _largest_quantities(calls)
    visits = calls.rename_axis("visit").to_xarray()
    return visits.assign(_windows(calls, float(instance.horizon)))


def _largest_quantities(calls: pd.DataFrame) -> pd.Series:
    """No more than fits on board, or than takes the stock from one limit to the other."""
    on_board = calls.capacity - np.minimum(calls.heel, calls.opening_cargo)
    net_share = 1 - calls.rate / calls.pump_rate
    in_tank = calls.tank / net_share.where(net_share > 0)
    return calls.max_quantity.clip(upper=np.fmin(on_board, in_tank)).clip(lower=calls.min_quantity)


def _windows(calls: pd.DataFrame, horizon: float) -> dict[str, xr.DataArray]:
    pumping = calls.min_quantity / calls.pump_rate
    busy = calls.leg_in + calls.preparation_time + pumping
    leaves = calls.start_time + busy.groupby(calls.vessel_at).cumsum()
    earliest = np.column_stack(
        [leaves - pumping - calls.preparation_time, leaves - pumping, leaves]
    )
    ends = (leaves + calls.leg_out).groupby(calls.vessel_at).transform("last")
    # A route that is too long keeps a window, and is refused by the row `horizon`.
    latest = earliest + (horizon - ends).clip(lower=0).to_numpy()[:, None]
    coords = {"visit": calls.index.to_numpy(), "event": list(EVENTS)}
    return {"earliest": xr.DataArray(earliest, coords), "latest": xr.DataArray(latest, coords)}


def places(visits: xr.Dataset, events: tuple[str, ...], dim: str) -> xr.DataArray:
    """Whether each of `events` of each visit can be at each place `dim` in its port's order.

    An event follows those before it on its vessel's route, and those whose window has closed.
    """
    chosen = visits.sel(event=list(events))
    earliest, latest = chosen.earliest.values.ravel(), chosen.latest.values.ravel()
    port, vessel = (chosen[name].values.repeat(len(events)) for name in ("port_at", "vessel_at"))
    neighbours = port[:, None] == port
    on_route = np.triu(vessel[:, None] == vessel, 1)
    precedes = neighbours & (on_route | (latest[:, None] < earliest - HAIR))
    count = neighbours.sum(axis=1)
    place = np.arange(count.max())
    fits = (place >= precedes.sum(axis=0)[:, None]) & (
        place < (count - precedes.sum(axis=1))[:, None]
    )
    coords = {"visit": chosen.visit.values, "event": list(events), dim: place}
    return xr.DataArray(fits.reshape(-1, len(events), len(place)), coords)


def in_order(
    instance: xr.Dataset, visits: xr.Dataset, times: xr.DataArray, dim: str
) -> xr.DataArray:
    """`times` sorted into each port's places `dim`; NaN past a port's last place."""
    port = visits.port_at.broadcast_like(times).transpose(*times.dims).values.ravel()
    place = ranks(port, times.values.ravel())
    table = np.full((instance.sizes["port"], place.max() + 1), np.nan)
    table[port, place] = times.values.ravel()
    return xr.DataArray(table, {"port": instance.port.values, dim: np.arange(table.shape[1])})


def ranks(port: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """Each entry's place among those of its port, by `keys` in turn and then as listed."""
    order = np.lexsort((*reversed(keys), port))
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - np.searchsorted(port[order], port[order])
    return place


def terms(model: linopy.Model, name: str) -> linopy.LinearExpression:
    """A variable as an expression that is 0 where it is masked, so that no row is dropped."""
    variable = model.variables[name]
    expression = variable.to_linexpr()
    return expression.fillna(0) if variable.labels.values.min() < 0 else expression


def at_port(values: Any, visits: xr.Dataset) -> Any:
    """`values` (data or an expression) by port, looked up for each visit."""
    return values.isel(port=visits.port_at).drop_vars("port")


def by_port(
    values: linopy.LinearExpression, instance: xr.Dataset, visits: xr.Dataset
) -> linopy.LinearExpression:
    """`values` summed over each port's visits."""
    port = xr.DataArray(np.arange(instance.sizes["port"]), {"port": instance.port.values})
    return values @ ((visits.port_at == port) * 1.0)
