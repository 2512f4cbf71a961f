"""Each tank's stock between its limits."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
import xarray as xr
from plotly.subplots import make_subplots

from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Verdict
from mirp_linopy.reporting.style import (
    ACTIVITY_COLOURS,
    ALARM,
    MUTED,
    TEMPLATE,
    Clock,
    figure,
    literal,
)

PANEL_HEIGHT = 150
BAND = "rgba(102, 114, 127, 0.07)"


def by_tank(instance: xr.Dataset, field: str, *more: str) -> np.ndarray:
    """A field by port, product and `more` dimensions, however it is stored."""
    sizes = {dim: instance.sizes[dim] for dim in ("port", "product", *more)}
    return field_values(instance, field).variable.set_dims(sizes).values


def tank_figures(instance: xr.Dataset, verdict: Verdict, clock: Clock) -> dict[str, go.Figure]:
    """One small figure for each tank in use, by its title."""
    stock = verdict.stock.transpose("port", "product", "moment")
    roles = by_tank(instance, "role")
    lowest, highest = (by_tank(instance, name, "time") for name in ("min_stock", "max_stock"))
    safe, room = (by_tank(instance, name, "time") for name in ("safety_stock", "safety_room"))
    margins = {"safety stock": (safe, safe), "safety room": (room, highest - room)}
    broken = {(v.port, v.product) for v in verdict.violations if v.rule in ("shortage", "overflow")}
    figures = {}
    for at in map(tuple, np.argwhere(np.isin(roles, ("loading", "discharging")))):
        port, product = stock.port.values[at[0]], stock["product"].values[at[1]]
        traces = [
            *limit_traces(lowest[at], highest[at], clock),
            go.Scatter(
                name="stock",
                x=clock.positions(stock.moment),
                y=stock.values[at],
                mode="lines",
                line={"color": ACTIVITY_COLOURS[roles[at]], "width": 1.5},
                hovertemplate="%{x}: %{y:,.2~f}<extra></extra>",
            ),
        ]
        for name, (margin, level) in margins.items():
            if margin[at].any():
                traces.append(_limit(name, level[at], clock).update(line_dash="dash"))
        if broken & {(port, product), (port, "")}:
            traces.append(_breaches(stock[at], lowest[at], highest[at], clock))
        name = f"{port}, {product}" if stock.sizes["product"] > 1 else port
        figures[f"{name} ({roles[at]})"] = tank_panel(traces, clock)
    return figures


def tank_panel(traces: list[go.Scatter], clock: Clock) -> go.Figure:
    axis = clock.axis() | {"title": None}
    return figure(traces, PANEL_HEIGHT, xaxis=axis, showlegend=False, hovermode="x")


def limit_traces(lowest: np.ndarray, highest: np.ndarray, clock: Clock) -> list[go.Scatter]:
    return [
        _limit("minimum", lowest, clock),
        _limit("maximum", highest, clock).update(fill="tonexty", fillcolor=BAND),
    ]


def stacked(panels: Mapping[str, go.Figure], clock: Clock) -> go.Figure:
    """The tanks' figures as one, on a shared time axis."""
    rows = len(panels)
    titles = [literal(title) for title in panels]
    whole = make_subplots(
        rows, shared_xaxes=True, subplot_titles=titles, vertical_spacing=0.25 / rows
    )
    for row, panel in enumerate(panels.values(), 1):
        whole.add_traces(panel.data, rows=row, cols=1)
    whole.update_xaxes(clock.axis() | {"title": None}).update_xaxes(clock.axis(), row=rows)
    whole.update_annotations(font_size=12)
    return whole.update_layout(
        template=TEMPLATE, height=60 + PANEL_HEIGHT * rows, margin_t=30, showlegend=False
    )


def _limit(name: str, by_period: np.ndarray, clock: Clock) -> go.Scatter:
    steps = np.flatnonzero(np.r_[True, by_period[1:] != by_period[:-1]])
    levels = by_period[np.r_[steps, -1]]
    return go.Scatter(
        name=name,
        x=clock.positions(np.r_[steps, len(by_period)]),
        y=np.where(np.isfinite(levels), levels, np.nan),
        mode="lines",
        line={"color": MUTED, "width": 1, "dash": "dot", "shape": "hv"},
        hoverinfo="skip",
    )


def _breaches(
    stock: xr.DataArray, lowest: np.ndarray, highest: np.ndarray, clock: Clock
) -> go.Scatter:
    # A period's limits hold at its end.
    period = (np.ceil(stock.moment.values).astype(int) - 1).clip(0, len(lowest) - 1)
    noise = 1e-6 * np.abs(stock.values).max()
    beyond = (stock.values < lowest[period] - noise) | (stock.values > highest[period] + noise)
    return go.Scatter(
        name="beyond a limit",
        x=clock.positions(stock.moment[beyond]),
        y=stock.values[beyond],
        mode="markers",
        marker={"color": ALARM, "size": 5},
        hoverinfo="skip",
    )
