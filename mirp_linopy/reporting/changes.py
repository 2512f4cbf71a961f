"""The page of `compare`: both schedules in one figure, the costs, and each call."""

from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.changes import CHANGES, on_clock_of, shared_time
from mirp_linopy.core.plan import Plan
from mirp_linopy.reporting.page import write_page
from mirp_linopy.reporting.schedule import schedule_key, timeline_figure
from mirp_linopy.reporting.style import ALARM, INK, MUTED, Clock, literal, named_rows, shortened
from mirp_linopy.reporting.tables import Table, spaced, without_blank_columns, worded

# The colour and the symbol of each change. A call that is kept has no mark.
MARKS = {
    "shifted": (INK, "circle"),
    "reassigned": ("#7b2d9b", "diamond"),
    "dropped": (ALARM, "x"),
    "added": ("#0b6b4c", "cross"),
}
SIDES = ("old", "new")
FADED = 0.45


def write_changes(
    old: Plan, new: Plan, calls: pd.DataFrame, costs: pd.DataFrame, output: Path
) -> None:
    clock, names = Clock(new.instance), [plan.instance.attrs["name"] for plan in (old, new)]
    ports = old.instance.indexes["port"].union(new.instance.indexes["port"], sort=False)
    origin, scale = on_clock_of(new.instance, old.instance)
    spans = (origin, origin + scale * float(old.instance.horizon)), (0, clock.horizon)
    money = dict.fromkeys(map(str, costs.columns[1:]), "{:z,.2f}".format)
    write_page(
        "changes.html",
        output,
        title="Changes from {} to {}".format(*names)
        if len({*names}) > 1
        else f"Changes to {names[0]}",
        shared=clock.words(shared_time(old.instance, new.instance)),
        spans=[] if np.allclose(*spans) else [clock.words(span) for span in spans],
        broken=[side for side, plan in zip(SIDES, (old, new), strict=True) if not plan.feasible],
        key_figures={change: (calls.change == change).sum() for change in CHANGES},
        overlay=_overlay(old, new, calls, ports, clock),
        port_key=schedule_key(ports),
        costs=worded(
            spaced(costs[costs[["old", "new"]].any(axis=1) | (costs.component == "total")]),
            money | {"change": "{:+z,.2f}".format},
        ),
        calls=_call_table(calls, clock),
    )


def _overlay(old: Plan, new: Plan, calls: pd.DataFrame, ports: pd.Index, clock: Clock) -> go.Figure:
    """Each vessel has two rows, and a line leads from each changed call to its successor."""
    assert old.verdict and new.verdict
    vessels = old.instance.indexes["vessel"].union(new.instance.indexes["vessel"], sort=False)
    origin, scale = on_clock_of(new.instance, old.instance)
    before = old.verdict.timeline.copy()
    before[["start", "end"]] = origin + scale * before[["start", "end"]]
    before = before[(before.end >= 0) & (before.start <= clock.horizon)]
    timeline = pd.concat(
        [
            rows.assign(vessel=rows.vessel + f" ({side})")
            for side, rows in zip(SIDES, (before, new.verdict.timeline), strict=True)
        ],
        ignore_index=True,
    ).fillna({"product": "", "mode": ""})
    rows = pd.Index([f"{vessel} ({side})" for vessel in vessels for side in SIDES])
    figure = timeline_figure(timeline, rows, ports, clock)
    for bars in figure.select_traces({"orientation": "h"}):
        bars.marker.opacity = np.where(np.asarray(bars.y) % 2, 1, FADED)
    ticks = named_rows([shortened(vessel) for vessel in vessels])["ticktext"]
    figure.update_yaxes(ticktext=[text for tick in ticks for text in (f"{tick}, old", "new")])
    low, high = figure.layout.yaxis.range[::-1]
    for row in range(2, len(rows), 2):  # Between one vessel's rows and the next one's.
        figure.add_hline(
            row + low + (high - len(rows) + 1) / 4, line={"color": MUTED, "width": 0.5}
        )
    for change, own in calls[calls.change != "kept"].groupby("change", sort=False):
        figure.add_trace(_marks(str(change), own, vessels, clock))
    return figure


def _marks(change: str, calls: pd.DataFrame, vessels: pd.Index, clock: Clock) -> go.Scatter:
    lifted = np.full(len(calls), np.nan)
    x = np.column_stack([calls.old_start, calls.new_start, lifted]).ravel()
    rows = [2 * vessels.get_indexer(calls[f"{side}_vessel"]) + n for n, side in enumerate(SIDES)]
    colour, symbol = MARKS[change]
    return go.Scatter(
        name=change,
        x=clock.positions(x),
        y=np.where(np.isnan(x), np.nan, np.column_stack([*rows, lifted]).ravel()),
        mode="lines+markers",
        line={"color": colour, "width": 1, "dash": "dot" if change == "reassigned" else "solid"},
        marker={"symbol": symbol, "size": 6 if change == "shifted" else 10},
        hovertext=np.repeat([f"{literal(port)}: {change}" for port in calls.port], 3),
        hoverinfo="text",
    )


def _call_table(calls: pd.DataFrame, clock: Clock) -> Table:
    hidden = ["old_date", "new_date", "old_departure", "new_departure"]
    shown = calls.drop(columns=hidden, errors="ignore")
    if clock.dated:
        shown = shown.assign(**{f"{s}_start": clock.words(calls[f"{s}_start"]) for s in SIDES})
    shift = f"shift in {clock.unit}s"
    shown = without_blank_columns(spaced(shown)).rename(columns={"shift": shift})
    return worded(shown, {shift: "{:+z,.2f}".format})
