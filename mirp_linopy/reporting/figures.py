"""All figures of one plan."""

from collections.abc import Mapping
from dataclasses import replace
from math import isfinite, nan

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.plan import Plan
from mirp_linopy.core.printing import number
from mirp_linopy.reporting.cargo import cargo_figure, compartment_figure
from mirp_linopy.reporting.commitments import commitments_of
from mirp_linopy.reporting.routes import map_figure
from mirp_linopy.reporting.schedule import schedule_figure
from mirp_linopy.reporting.style import (
    ACTIVITY_COLOURS,
    ALARM,
    BLUE,
    MUTED,
    Clock,
    figure,
    named_rows,
)
from mirp_linopy.reporting.tanks import stacked, tank_figures
from mirp_linopy.reporting.under_way import with_calls_under_way

MOST_PROGRESS_POINTS = 500


def plan_figures(plan: Plan) -> dict[str, go.Figure]:
    """The figures for which the plan has the data, by name."""
    figures, clock = whole_plan_figures(plan), Clock(plan.instance)
    if plan.verdict and (tanks := tank_figures(plan.instance, plan.verdict, clock)):
        figures["stock"] = stacked(tanks, clock)
    if not plan.feasible:
        warning = {"text": "Not feasible", "font": {"color": ALARM}, "x": 1, "xref": "paper"}
        for name in figures.keys() - {"progress"}:
            figures[name].update_layout(title=warning, margin_t=50)
    return figures


def whole_plan_figures(plan: Plan, record: float = nan) -> dict[str, go.Figure]:
    """All but the stock, which a page lays out tank by tank."""
    figures = {}
    if verdict := plan.verdict:
        clock, whole = Clock(plan.instance), with_calls_under_way(verdict.timeline, plan.instance)
        figures = {
            "schedule": schedule_figure(
                replace(verdict, timeline=whole), commitments_of(plan), clock
            ),
            "cargo": cargo_figure(verdict, clock),
            "costs": _cost_figure(verdict.costs),
            "map": map_figure(plan.instance, verdict),
        }
        if compartments := compartment_figure(plan.instance, plan.calls, verdict, clock):
            figures["compartments"] = compartments
    if np.isfinite(plan.progress[["objective", "bound"]]).any(axis=None):
        figures["progress"] = _progress_figure(plan.progress, record)
    return figures


def _cost_figure(costs: Mapping[str, float]) -> go.Figure:
    costs = {component: cost for component, cost in costs.items() if cost}
    values = [*costs.values(), sum(costs.values())]
    colours = [BLUE if cost > 0 else ACTIVITY_COLOURS["loading"] for cost in costs.values()]
    bars = go.Bar(
        x=values,
        orientation="h",
        marker_color=[*colours, MUTED],
        hovertemplate="%{x:,.2f}",
        name="",
    )
    # Amounts go on an axis of their own, where no bar is too short or too long for them.
    amounts = named_rows([number(value) for value in values])
    return figure(
        [bars, go.Scatter(yaxis="y2")],
        50 + 32 * len(values),
        xaxis={"zeroline": True, "zerolinecolor": MUTED, "showgrid": True},
        yaxis=named_rows([*costs, "total"]),
        yaxis2=amounts | {"overlaying": "y", "side": "right"},
        showlegend=False,
    )


def _progress_figure(progress: pd.DataFrame, record: float) -> go.Figure:
    picked = np.linspace(0, len(progress) - 1, min(len(progress), MOST_PROGRESS_POINTS))
    progress = progress.iloc[picked.round().astype(int)]
    traces = [
        go.Scatter(
            name=name,
            x=progress.seconds,
            y=progress[column],
            mode="lines+markers",
            line={"shape": "hv", "color": colour},
            marker={"size": 4},
            hovertemplate="%{y:,.2f} after %{x:.2f} s",
        )
        for name, column, colour in (
            ("best plan", "objective", BLUE),
            ("bound", "bound", ACTIVITY_COLOURS["discharging"]),
        )
        if progress[column].notna().any()
    ]
    if isfinite(record):
        traces.append(
            go.Scatter(
                name="published record",
                x=[0, progress.seconds.max()],
                y=[record, record],
                mode="lines",
                line={"color": MUTED, "dash": "dot", "width": 1},
            )
        )
    xaxis = {"title": {"text": "seconds"}, "rangemode": "tozero"}
    return figure(traces, 260, xaxis=xaxis, showlegend=True)
