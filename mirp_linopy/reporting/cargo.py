"""What is on board over time: by vessel, and by compartment."""

from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Verdict
from mirp_linopy.core.printing import number
from mirp_linopy.reporting.style import (
    GRID,
    MUTED,
    SERIES_COLOURS,
    Clock,
    figure,
    literal,
    named_rows,
    shortened,
)
from mirp_linopy.reporting.tanks import by_tank

ROW_FILL = 0.8


def cargo_figure(verdict: Verdict, clock: Clock) -> go.Figure:
    """Products are stacked, on one scale for all vessels."""
    loads = verdict.cargo.transpose("vessel", "product", "moment").values
    vessels = verdict.cargo.vessel.values
    largest = np.abs(loads.cumsum(axis=1)).max(initial=1e-9)
    drawn = _levels_figure(verdict, vessels, loads, np.full(len(vessels), largest), clock)
    height = int(90 + np.clip(420 // len(vessels), 12, 36) * len(vessels))
    return drawn.update_layout(height=height, yaxis=named_rows(vessels))


def compartment_figure(
    instance: xr.Dataset, calls: pd.DataFrame, verdict: Verdict, clock: Clock
) -> go.Figure | None:
    """A row for each compartment, as high as its capacity. None if the plan has no compartments."""
    if "compartment" not in calls or "compartment" not in instance.dims:
        return None
    capacity = _by_compartment(instance, "compartment_capacity")
    vessel, compartment = np.nonzero(capacity > 0)
    if not len(vessel):
        return None
    owners, holds = instance.vessel.values[vessel], instance.compartment.values[compartment]
    names = owners + ", " + holds
    loads = compartment_levels(instance, calls, verdict)[vessel, compartment]
    drawn = _levels_figure(verdict, names, loads, capacity[vessel, compartment], clock)
    firsts = np.diff(vessel, prepend=-1) > 0
    ticks = [
        f"<b>{literal(shortened(owner))}</b>  " * int(first) + literal(shortened(hold))
        for owner, hold, first in zip(owners, holds, firsts, strict=True)
    ]
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    floors = np.arange(len(names)) + ROW_FILL / 2
    return drawn.update_layout(
        height=90 + 18 * len(names),
        yaxis=named_rows(names) | {"ticktext": ticks, "tickfont": {"size": 11}},
        shapes=[
            across | {"y0": y, "y1": y, "line": {"color": MUTED if last else GRID, "width": 1}}
            for y, last in zip(floors, np.roll(firsts, -1), strict=True)
        ],
    )


def compartment_levels(instance: xr.Dataset, calls: pd.DataFrame, verdict: Verdict) -> np.ndarray:
    """What is held, by vessel, compartment, product and the moments of the verdict's cargo."""
    cargo = verdict.cargo.transpose("vessel", "product", "moment").values
    moments = verdict.cargo.moment.values
    held = _by_compartment(instance, "compartment_product")[..., None] == instance["product"].values
    opening = _by_compartment(instance, "compartment_cargo")[..., None] * held
    levels = np.repeat(opening[..., None].astype(float), len(moments), axis=3)
    signs = np.where(by_tank(instance, "role") == "loading", 1, -1)
    dims = ("vessel", "compartment", "port", "product")
    at = np.column_stack([instance.indexes[dim].get_indexer(calls[dim]) for dim in dims])
    for (vessel, hold, port, product), call in zip(at, calls.itertuples(), strict=True):
        if min(hold, product) < 0:
            continue
        # A product's compartments fill in step with the vessel's whole cargo of it.
        during = [call.start, call.departure, *moments.clip(call.start, call.departure)]
        before, after, *between = np.interp(during, moments, cargo[vessel, product])
        done = (
            (np.array(between) - before) / (after - before)
            if after != before
            else moments > call.start
        )
        levels[vessel, hold, product] += signs[port, product] * call.quantity * done
    return levels


def _by_compartment(instance: xr.Dataset, field: str) -> np.ndarray:
    sizes = {dim: instance.sizes[dim] for dim in ("vessel", "compartment")}
    return field_values(instance, field).variable.set_dims(sizes).values


def _levels_figure(
    verdict: Verdict, names: np.ndarray, loads: np.ndarray, full: np.ndarray, clock: Clock
) -> go.Figure:
    """`loads` are by row, product and moment. `full` is the load that fills each row."""
    kept = [_corners(load) for load in loads]
    row, moment = np.repeat(np.arange(len(kept)), list(map(len, kept))), np.concatenate(kept)
    moments, amounts = verdict.cargo.moment.values[moment], loads[row, :, moment]
    x, heights = clock.positions(moments), ROW_FILL * amounts / full[row, None]
    tops = (row + ROW_FILL / 2)[:, None] - heights.cumsum(axis=1)
    rows = [row == position for position in range(len(kept))]
    products = [literal(product) for product in verdict.cargo["product"].values]
    areas = [
        go.Scatter(
            name=name,
            x=np.concatenate([np.r_[x[r], x[r][::-1], np.nan] for r in rows]),
            y=np.concatenate([np.r_[top[r], (top + height)[r][::-1], np.nan] for r in rows]),
            mode="none",
            fill="toself",
            fillcolor=colour,
            hoverinfo="skip",
        )
        for name, colour, top, height in zip(products, cycle(SERIES_COLOURS), tops.T, heights.T)
    ]
    details = [
        f"<b>{literal(names[position])}</b>, {when}{_contents(products, load)}"
        for position, when, load in zip(row, clock.words(moments), amounts, strict=True)
    ]
    handles = go.Scatter(
        x=x,
        y=row,
        mode="lines",
        line_width=0,
        hovertext=details,
        hoverinfo="text",
        showlegend=False,
    )
    xaxis = clock.axis(verdict.timeline.end.to_numpy().max(initial=0)) | {"showgrid": True}
    layout = {"xaxis": xaxis, "showlegend": len(products) > 1, "hoverdistance": 60}
    return figure([*areas, handles], 300, **layout)


def _contents(products: list[str], load: np.ndarray) -> str:
    amounts = zip(products, map(number, load), strict=True)
    return (
        "".join(f"<br>{name}: {amount}" for name, amount in amounts if amount != "0") or ": empty"
    )


def _corners(levels: np.ndarray) -> np.ndarray:
    """Positions of the first and last moment, and of those next to a change of any level."""
    changes = (np.diff(levels, axis=1) != 0).any(axis=0)
    return np.flatnonzero(np.r_[True, changes] | np.r_[changes, True])
