"""What each vessel does when: bars, with the name of the port over each call."""

from typing import Any
from unicodedata import east_asian_width

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.plan import Verdict
from mirp_linopy.core.printing import number
from mirp_linopy.reporting.style import (
    ACTIVITY_COLOURS,
    INK,
    LONGEST_TICK,
    Clock,
    figure,
    literal,
    named_rows,
    shortened,
)

ACTIVITY_NAMES = {"laden": "sailing laden", "ballast": "in ballast"}
FONT_SIZE = 10
# In pixels.
LINE, PADDING, USUAL_WIDTH = 12, 8, 1000
# A wait of this share of the horizon parts two calls in one port, and each gets the name.
LONG_WAIT = 0.05
# Over more vessels, upright names would make the figure too tall to take in.
MOST_VESSELS_WITH_UPRIGHT_NAMES = 12


def schedule_figure(verdict: Verdict, commitments: pd.DataFrame, clock: Clock) -> go.Figure:
    vessels, ports = verdict.cargo.indexes["vessel"], verdict.stock.indexes["port"]
    schedule = timeline_figure(verdict.timeline, vessels, ports, clock)
    return schedule.add_traces(_commitments(commitments, vessels, clock))


def timeline_figure(
    timeline: pd.DataFrame, vessels: pd.Index, ports: pd.Index, clock: Clock
) -> go.Figure:
    """Text that has no room is hidden until the reader zooms in."""
    timeline = timeline.assign(
        row=vessels.get_indexer(timeline.vessel),
        since=clock.words(timeline.start),
        until=clock.words(timeline.end),
    )
    stays = _stays(timeline, ports, clock.horizon)
    room = _room(stays.row, stays.middle, clock.horizon)
    crowded = (stays.pixels > room / clock.horizon * USUAL_WIDTH).mean() > 0.1
    upright = bool(crowded) and len(vessels) <= MOST_VESSELS_WITH_UPRIGHT_NAMES
    bar = np.clip(300 // len(vessels), 10, 24)
    row_height = bar + (stays.pixels.max() if upright else LINE + PADDING) + PADDING
    # A vessel's bars lie on its tick, and the rest of its row is above them.
    thickness = float(bar / row_height)
    traces = [
        *_activities(timeline, thickness, clock),
        _port_names(stays, thickness, upright, clock),
    ]
    return figure(
        traces,
        int(110 + row_height * len(vessels)),
        xaxis=clock.axis(timeline.end.to_numpy().max(initial=0)) | {"showgrid": True},
        yaxis=named_rows(vessels) | {"range": [len(vessels) - 1 + thickness, thickness / 2 - 1]},
        barmode="overlay",
        showlegend=True,
        uniformtext={"mode": "hide", "minsize": FONT_SIZE},
    )


def schedule_key(ports: pd.Index) -> dict[str, str]:
    """The ports by number, as on the map, if most names are too long to show. Otherwise empty."""
    if np.median([len(port) for port in ports]) <= LONGEST_TICK:
        return {}
    return {str(number): port for number, port in enumerate(ports, 1)}


def _activities(timeline: pd.DataFrame, thickness: float, clock: Clock) -> list[go.Bar]:
    bars = []
    for activity, colour in ACTIVITY_COLOURS.items():
        rows = timeline[timeline.activity == activity]
        if rows.empty:
            continue
        # An outline keeps half a day of work visible on an axis of a year.
        outline = 1 if activity in ("loading", "discharging") else 0
        bar = go.Bar(
            name=ACTIVITY_NAMES.get(activity, activity),
            orientation="h",
            y=rows.row,
            base=clock.positions(rows.start).tolist(),
            x=clock.lengths(rows.end - rows.start),
            width=thickness if outline else 0.85 * thickness,
            marker={"color": colour, "line": {"color": colour, "width": outline}},
            hovertext=[_describe(row) for row in rows.itertuples()],
            hoverinfo="text",
        )
        if "speed" in rows and rows.speed.notna().any():
            knots = [number(round(speed, 1)) for speed in rows.speed]
            colour = "white" if activity == "laden" else INK
            bar.update(_inside(knots, colour), insidetextanchor="middle", textangle=0)
        bars.append(bar)
    return bars


def _stays(timeline: pd.DataFrame, ports: pd.Index, horizon: int) -> pd.DataFrame:
    """Each stay in a port: its `row`, its `middle`, and the `name` over it, `pixels` long."""
    rows = timeline.sort_values(["row", "start"], kind="stable")
    # A name belongs over the work, and not over the wait for it.
    work = rows[(rows.to_port == "") & (rows.activity != "waiting")]
    before = work.shift()
    waited = work.start - before.end > LONG_WAIT * horizon
    stay = ((work.row != before.row) | (work.port != before.port) | waited).cumsum()
    stays = work.groupby(stay).agg({"row": "first", "port": "first", "start": "min", "end": "max"})
    # A vessel may also sail to a port only to lie there, as for a docking.
    visited = set(zip(work.row, work.port, strict=True))
    idle = rows.loc[[key not in visited for key in zip(rows.row, rows.port, strict=True)]]
    idle = idle[idle.activity == "waiting"].drop_duplicates(["row", "port"], keep="last")
    stays = pd.concat([stays, idle[stays.columns]], ignore_index=True).sort_values(["row", "start"])
    tags = schedule_key(ports)
    names = stays.port.map({port: tag for tag, port in tags.items()} if tags else shortened)
    pixels = np.array(list(map(_pixels, names)), float)
    return stays.assign(middle=(stays.start + stays.end) / 2, name=names, pixels=pixels)


def _room(rows: pd.Series, middles: pd.Series, horizon: int) -> pd.Series:
    """The periods from each stay to the nearest other of its vessel."""
    return np.fmin(*(middles.groupby(rows).diff(step).abs() for step in (1, -1))).fillna(horizon)


def _pixels(name: str) -> float:
    """A little more than the name's width, in any usual font."""
    wide = (east_asian_width(letter) in "WF" or letter in "MWmw…" for letter in name)
    return PADDING + sum(
        10 if is_wide else 6 + 1.5 * letter.isupper()
        for letter, is_wide in zip(name, wide, strict=True)
    )


def _port_names(stays: pd.DataFrame, thickness: float, upright: bool, clock: Clock) -> go.Bar:
    """Each name in an unseen bar as wide as its room, as plotly hides text that does not fit."""
    edge = (LINE if upright else stays.pixels) / 2 / USUAL_WIDTH * clock.horizon
    middles = stays.middle.clip(edge, clock.horizon - edge)
    # plotly pads the text, but neighbours can share that margin.
    room = _room(stays.row, middles, clock.horizon) * ((LINE + PADDING) / LINE if upright else 1)
    return go.Bar(
        name="ports",
        x=clock.positions(middles),
        width=clock.lengths(room),
        base=(stays.row - thickness / 2).tolist(),
        y=np.full(len(stays), thickness - 1),
        marker={"color": "rgba(0, 0, 0, 0)", "line": {"width": 0}},
        insidetextanchor="start",
        textangle=-90 if upright else 0,
        hoverinfo="skip",
        showlegend=False,
        **_inside([literal(name) for name in stays.name], INK),
    )


def _commitments(commitments: pd.DataFrame, vessels: pd.Index, clock: Clock) -> list[go.Scatter]:
    met = commitments[commitments.start.notna()]
    if met.empty:
        return []
    # From each call's start to its departure, with the pen lifted in between.
    times = np.column_stack([met.start, met.departure, np.full(len(met), np.nan)]).ravel()
    line = {"color": INK, "width": 1.5}
    marks = go.Scatter(
        name="commitment",
        x=clock.positions(times),
        y=np.repeat(vessels.get_indexer(met.met_by), 3),
        mode="lines+markers",
        line=line,
        marker={"symbol": "diamond", "size": [9, 0, 0] * len(met), "color": "white", "line": line},
        marker_opacity=1,
        hovertext=np.repeat([literal(name) for name in met.commitment], 3),
        hoverinfo="text",
    )
    return [marks]


def _inside(text: list[str], colour: str) -> dict[str, Any]:
    font = {"size": FONT_SIZE, "color": colour}
    return {"text": text, "textposition": "inside", "insidetextfont": font}


def _describe(row: Any) -> str:
    place = literal(row.port) + (f" → {literal(row.to_port)}" if row.to_port else "")
    amount = f" {number(row.quantity)}" if row.quantity > 0 and row.activity != "ballast" else ""
    if product := getattr(row, "product", ""):
        amount += f" {literal(product)}"
    if knots := number(round(getattr(row, "speed", np.nan), 1)):
        place += f" at {knots} knots" + (f" ({literal(row.mode)})" if row.mode else "")
    activity = ACTIVITY_NAMES.get(row.activity, row.activity)
    return (
        f"<b>{literal(row.vessel)}</b>: {activity}{amount}<br>{place}<br>{row.since} to {row.until}"
    )
