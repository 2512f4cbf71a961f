"""The look that all figures share, and how they write names, numbers and times."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr

from mirp_linopy.core.instance import dates, field_values
from mirp_linopy.core.printing import number

INK, MUTED, GRID, ALARM = "#1c2733", "#66727f", "#e7ebef", "#c22f2f"
ACTIVITY_COLOURS = {
    "laden": "#2f6ea5",
    "ballast": "#b3d0e8",
    "waiting": "#dcdfe3",
    "preparing": "#a678b8",
    "loading": "#0f8f66",
    "discharging": "#e8820c",
}
BLUE = ACTIVITY_COLOURS["laden"]
SERIES_COLOURS = (BLUE, "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a7a7a")
LONGEST_TICK = 18

_AXIS = {"gridcolor": GRID, "zeroline": False, "automargin": True, "title": {"standoff": 6}}
TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "colorway": SERIES_COLOURS,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS | {"ticklabelstandoff": 4},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": "white", "font": {"color": INK}},
    }
)


def figure(traces: Any, height: int, **layout: Any) -> go.Figure:
    return go.Figure(traces, {"template": TEMPLATE, "height": height, **layout})


def literal(name: object) -> str:
    """Text that plotly shows as it is, where it would otherwise read tags and links."""
    return html.escape(str(name), quote=False)


def shortened(name: str) -> str:
    half = LONGEST_TICK // 2
    return name if len(name) <= LONGEST_TICK else f"{name[: half - 1]}…{name[-half:]}"


def named_rows(names: Any) -> dict[str, Any]:
    """A y axis with name i at height i, from the top. Names such as "7" or "2027" stay names."""
    short = list(map(shortened, names))
    return {
        "tickvals": list(range(len(short))),
        "ticktext": [literal(name) for name in short],
        "tickfont": {"size": 12 if len(short) <= 30 else 10},
        "range": [len(short) - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
    }


class Clock:
    """Moments (periods from 0) on an axis and in words: as dates, if the instance has them."""

    def __init__(self, instance: xr.Dataset) -> None:
        self._instance = instance
        self.horizon = int(instance.horizon)
        self._hours = float(field_values(instance, "period_hours"))
        self._start = dates(instance, 0)
        self.unit = {24.0: "day", 1.0: "hour"}.get(self._hours, "period")

    @property
    def dated(self) -> bool:
        return self._start is not None

    def positions(self, moments: Any) -> np.ndarray:
        """Places on the axis; plotly counts dates in milliseconds from 1970."""
        origin = 0 if self._start is None else self._start[0].tz_localize(None).timestamp() * 1000
        return origin + self.lengths(moments)

    def lengths(self, periods: Any) -> np.ndarray:
        return np.asarray(periods, float) * (self._hours * 3_600_000 if self.dated else 1)

    def words(self, moments: Any) -> list[str]:
        stamps = dates(self._instance, moments)
        if stamps is None:
            return [text and f"{self.unit} {text}" for text in map(number, moments)]
        whole_days = (stamps.dropna() == stamps.dropna().normalize()).all()
        written = stamps.round("min").strftime("%Y-%m-%d" if whole_days else "%Y-%m-%d %H:%M")
        return list(written.fillna(""))

    def axis(self, until: float = 0) -> dict[str, Any]:
        """An x axis over the horizon, or `until` a later moment."""
        span = self.positions([0, max(self.horizon, until)]).tolist()
        if self.dated:
            return {"type": "date", "range": span}
        return {"range": span, "title": {"text": self.unit}, "hoverformat": ".4~g"}
