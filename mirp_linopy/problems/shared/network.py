"""The time-space network of the discrete-time formulations.

Arcs lie along one flat `arc` dimension, as a grid of all (vessel, port, time, port) would be almost
empty. Their tables hold positions: `vessel`, `port`, `time`, `to_port` and `arrival`.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.instance import squeeze_constant
from mirp_linopy.core.validation import Fault, faults_where

# The `port` of an arc from the source, and the `to_port` of an arc to the sink.
OUTSIDE = -1
ARC_TABLES = ("vessel", "port", "time", "to_port", "arrival")


def earliest_arrivals(instance: xr.Dataset, joined: xr.DataArray, first: np.ndarray) -> np.ndarray:
    """The first period in which each vessel can be at each port, given the `first` by itself."""
    horizon = instance.sizes["time"]
    arrival = arrivals(instance, joined)
    # Waiting for a faster period may pay, so take the best of all later departures.
    best = np.minimum.accumulate(arrival[..., ::-1], axis=3)[..., ::-1]
    earliest = np.minimum(first, horizon).astype(int)
    while True:
        leave = np.minimum(earliest, horizon - 1)[:, :, None, None]
        onward = np.take_along_axis(best, leave, axis=3)[..., 0]
        improved = np.minimum(earliest, onward.min(axis=1))
        if (improved == earliest).all():
            return earliest
        earliest = improved


def make_arcs(
    instance: xr.Dataset, joined: xr.DataArray, earliest: np.ndarray, sources: np.ndarray
) -> xr.Dataset:
    """Sailing, waiting and sink arcs out of each node from period `earliest[vessel, port]` on.

    `joined` (vessel, port, to_port) tells which legs exist. `sources` has a row (vessel, port,
    period) for each source arc; these come first, in that order.
    """
    horizon = instance.sizes["time"]
    arrival = arrivals(instance, joined)
    reached = np.arange(horizon) >= earliest[..., None]
    vessel, port, to_port, time = np.nonzero(reached[:, :, None] & (arrival < horizon))
    sailing = vessel, port, time, to_port, arrival[vessel, port, to_port, time]
    vessel, port, time = np.nonzero(reached[..., :-1])
    waiting = vessel, port, time, port, time + 1
    vessel, port, time = np.nonzero(reached)
    sink = vessel, port, time, OUTSIDE, horizon
    vessel, port, time = sources.reshape(-1, 3).T
    source = vessel, OUTSIDE, -1, port, time
    kinds = [np.broadcast_arrays(*kind) for kind in (source, waiting, sailing, sink)]
    columns = [np.concatenate(parts).astype(np.int32) for parts in zip(*kinds, strict=True)]
    arcs = xr.Dataset(
        {f"arc_{name}": ("arc", column) for name, column in zip(ARC_TABLES, columns, strict=True)}
    )
    return arcs.assign_coords(arc=pd.RangeIndex(len(columns[0])))


def at_arcs(values: Any, **positions: xr.DataArray) -> Any:
    """`values` (data or a variable) looked up for each arc, at its `positions` by dimension."""
    picked = values.isel({dim: positions[dim] for dim in positions if dim in values.dims})
    if isinstance(picked, linopy.Variable):
        picked = picked.to_linexpr()
    return picked.drop_vars([dim for dim in positions if dim in picked.coords])


def total_by(
    terms: linopy.LinearExpression | linopy.Variable,
    instance: xr.Dataset,
    **positions: xr.DataArray,
) -> linopy.LinearExpression:
    """Sum `terms` over arcs into the instance's grid, leaving out the arcs that are off it."""
    inside = np.logical_and.reduce(
        [(at.values >= 0) & (at.values < instance.sizes[dim]) for dim, at in positions.items()]
    )
    labels = {dim: instance.indexes[dim] for dim in positions}
    expression = terms.to_linexpr() if isinstance(terms, linopy.Variable) else terms
    if not inside.any():
        others = {d: expression.indexes[d] for d in expression.coord_dims if d != "arc"}
        zeros = xr.DataArray(0.0, labels | others, [*labels, *others])
        return linopy.LinearExpression(zeros, expression.model)
    keys = {dim: ("arc", instance[dim].values[at.values[inside]]) for dim, at in positions.items()}
    chosen = expression.isel(arc=np.flatnonzero(inside)).assign_coords(keys)
    total = chosen.groupby(list(keys) if len(keys) > 1 else next(iter(keys))).sum()
    return total.reindex(labels).fillna(0)


def leaving(terms: Any, instance: xr.Dataset, arcs: xr.Dataset) -> linopy.LinearExpression:
    """The sum of `terms` over the arcs out of each (vessel, port, time)."""
    return total_by(terms, instance, vessel=arcs.arc_vessel, port=arcs.arc_port, time=arcs.arc_time)


def entering(terms: Any, instance: xr.Dataset, arcs: xr.Dataset) -> linopy.LinearExpression:
    """The sum of `terms` over the arcs into each (vessel, port, time)."""
    return total_by(
        terms, instance, vessel=arcs.arc_vessel, port=arcs.arc_to_port, time=arcs.arc_arrival
    )


def used_arcs(model: linopy.Model, flow: xr.DataArray) -> pd.DataFrame:
    """The arcs that carry `flow`, once for each vessel on them, in order of departure."""
    arcs = pd.DataFrame({name: model.parameters[f"arc_{name}"].values for name in ARC_TABLES})
    used = arcs.loc[arcs.index.repeat(np.rint(flow.values).clip(0).astype(int))]
    return used.sort_values(["vessel", "time"], kind="stable")


def flow_on(model: linopy.Model, used: list[tuple[int, int, int, int]]) -> xr.DataArray:
    """The flow of `used` arcs (vessel, port, time, to_port); any that do not exist are lost."""
    arcs = model.parameters
    keys = ("vessel", "port", "time", "to_port")
    wanted = pd.DataFrame(used, columns=list(keys), dtype=np.int32)
    known = pd.DataFrame({key: arcs[f"arc_{key}"].values for key in keys})
    found = known.reset_index().merge(wanted, on=list(keys))["index"]
    return xr.DataArray(np.bincount(found, minlength=len(known)).astype(float), {"arc": arcs.arc})


def path_through(
    instance: xr.Dataset, vessel: int, nodes: list[tuple[int, int]]
) -> list[tuple[int, int, int, int]]:
    """The arcs from a vessel's first node (port, period) through the rest and to the sink.

    It sails at the first departure that arrives in time, and waits at the destination.
    """
    travel = instance.travel_time.isel(vessel=vessel).transpose("port", "to_port", ...).values
    travel = np.broadcast_to(np.atleast_3d(travel), (*travel.shape[:2], instance.sizes["time"]))
    (port, now), path = nodes[0], []
    for next_port, period in nodes[1:]:
        while now < period:
            sails = port != next_port and now + travel[port, next_port, now] <= period
            path.append((vessel, port, now, next_port if sails else port))
            now += int(travel[port, next_port, now]) if sails else 1
            port = next_port if sails else port
    return [*path, (vessel, port, now, OUTSIDE)]


def positions_of(instance: xr.Dataset, calls: pd.DataFrame) -> pd.DataFrame:
    """`calls` in order of time, with positions for the names of vessels, ports and products."""
    positions: Mapping[str, np.ndarray] = {
        dim: instance.indexes[dim].get_indexer(calls[dim]) for dim in ("vessel", "port", "product")
    }
    return calls.assign(**positions).sort_values("period", kind="stable")


def arrivals(instance: xr.Dataset, joined: xr.DataArray) -> np.ndarray:
    """Period of arrival by (vessel, port, to_port, departure); the horizon where there is none."""
    horizon = instance.sizes["time"]
    arrival = (instance.travel_time + instance.time).where(joined).fillna(horizon)
    ordered = arrival.transpose("vessel", "port", "to_port", "time")
    return ordered.values.clip(max=horizon).astype(np.int32)


def start_faults(instance: xr.Dataset) -> Iterator[Fault]:
    """The vessels whose start is no node of their network."""
    yield from faults_where(
        instance.start_time % 1 > 0, "start_time", "is not a whole period. Round it."
    )
    yield from faults_where(
        (instance.start_port == instance.port) & ~instance.allowed,
        "allowed",
        "bars the vessel from its start_port. Change one of them.",
    )


def leg_faults(instance: xr.Dataset, joined: xr.DataArray) -> Iterator[Fault]:
    """The legs in `joined` that lack a cost or a whole number of periods."""
    time = squeeze_constant(instance.travel_time, keep=("port", "to_port"))
    needed = joined.any([dim for dim in joined.dims if dim not in time.dims])
    mend = "Give it, or the leg's distance (or coordinates) and the vessel's"
    yield from faults_where(needed & time.isnull(), "travel_time", f"is missing. {mend} speed.")
    yield from faults_where(
        needed & ((time < 1) | (time % 1 > 0)),
        "travel_time",
        "is {periods:g}. Use a whole number of periods, 1 or more.",
        periods=time,
    )
    yield from faults_where(
        joined & instance.travel_cost.isnull(), "travel_cost", f"is missing. {mend} cost_per_km."
    )
