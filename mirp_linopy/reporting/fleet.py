"""Figures with one row for each vessel: its schedule, and its cargo."""

from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mirp_linopy.core.plan import Verdict
from mirp_linopy.core.printing import number
from mirp_linopy.reporting.style import (
    ACTIVITY_COLOURS,
    SERIES_COLOURS,
    Clock,
    figure,
    literal,
    named_rows,
)

ACTIVITY_NAMES = {"laden": "sailing laden", "ballast": "in ballast"}
ROW_FILL = 0.8


def schedule_figure(verdict: Verdict, clock: Clock) -> go.Figure:
    vessels, timeline = verdict.cargo.indexes["vessel"], verdict.timeline
    timeline = timeline.assign(since=clock.words(timeline.start), until=clock.words(timeline.end))
    bars = []
    for activity, colour in ACTIVITY_COLOURS.items():
        rows = timeline[timeline.activity == activity]
        if rows.empty:
            continue
        # An outline keeps half a day of work visible on an axis of a year.
        outline = 1 if activity in ("loading", "discharging") else 0
        bars.append(
            go.Bar(
                name=ACTIVITY_NAMES.get(activity, activity),
                orientation="h",
                y=vessels.get_indexer(rows.vessel),
                base=clock.positions(rows.start).tolist(),
                x=clock.lengths(rows.end - rows.start),
                width=ROW_FILL if outline else 0.7 * ROW_FILL,
                marker={"color": colour, "line": {"color": colour, "width": outline}},
                hovertext=[_describe(row) for row in rows.itertuples()],
                hoverinfo="text",
            )
        )
    return _by_vessel(bars, verdict, clock, barmode="overlay", showlegend=True)


def cargo_figure(verdict: Verdict, clock: Clock) -> go.Figure:
    """Products are stacked, on one scale for all vessels."""
    cargo = verdict.cargo.transpose("vessel", "product", "moment")
    loads, moments = cargo.values, cargo.moment.values
    tops = loads.cumsum(axis=1)
    scale = ROW_FILL / max(np.abs(tops).max(initial=0), 1e-9)
    kept = [_corners(load) for load in loads]
    vessel = np.repeat(np.arange(len(kept)), [len(corners) for corners in kept])
    moment = np.concatenate([np.empty(0, int), *kept])
    x, floor = clock.positions(moments[moment]), vessel + ROW_FILL / 2
    products = [literal(product) for product in cargo["product"].values]

    traces = []
    for product, (name, colour) in enumerate(zip(products, cycle(SERIES_COLOURS))):
        top = floor - scale * tops[vessel, product, moment]
        bottom = top + scale * loads[vessel, product, moment]
        rows = [vessel == row for row in range(len(kept))]
        traces.append(
            go.Scatter(
                name=name,
                x=np.concatenate([[], *(np.r_[x[r], x[r][::-1], np.nan] for r in rows)]),
                y=np.concatenate([[], *(np.r_[top[r], bottom[r][::-1], np.nan] for r in rows)]),
                mode="none",
                fill="toself",
                fillcolor=colour,
                hoverinfo="skip",
            )
        )
    details = [
        f"<b>{literal(name)}</b>, {when}"
        + "".join(f"<br>{p}: {number(q)}" for p, q in zip(products, load, strict=True))
        for name, when, load in zip(
            cargo.vessel.values[vessel],
            clock.words(moments[moment]),
            loads[vessel, :, moment],
            strict=True,
        )
    ]
    traces.append(
        go.Scatter(
            x=x,
            y=vessel,
            mode="lines",
            line={"width": 0},
            hovertext=details,
            hoverinfo="text",
            showlegend=False,
        )
    )
    return _by_vessel(traces, verdict, clock, showlegend=len(products) > 1, hoverdistance=60)


def _by_vessel(traces: list[Any], verdict: Verdict, clock: Clock, **layout: Any) -> go.Figure:
    vessels = verdict.cargo.vessel.values
    row_height = np.clip(420 // max(len(vessels), 1), 12, 36)
    return figure(
        traces,
        int(90 + row_height * len(vessels)),
        xaxis=clock.axis(verdict.timeline.end.to_numpy().max(initial=0)) | {"showgrid": True},
        yaxis=named_rows(vessels),
        **layout,
    )


def _corners(levels: np.ndarray) -> np.ndarray:
    """Positions of the first and last moment, and of those next to a change of any level."""
    changes = (np.diff(levels, axis=1) != 0).any(axis=0)
    return np.flatnonzero(np.r_[True, changes] | np.r_[changes, True])


def _describe(row: Any) -> str:
    place = literal(row.port) + (f" → {literal(row.to_port)}" if row.to_port else "")
    amount = f" {number(row.quantity)}" if row.quantity > 0 and row.activity != "ballast" else ""
    activity = ACTIVITY_NAMES.get(row.activity, row.activity)
    return (
        f"<b>{literal(row.vessel)}</b>: {activity}{amount}<br>{place}<br>{row.since} to {row.until}"
    )
