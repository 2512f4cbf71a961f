"""The map. It is drawn on plain axes, as plotly's own maps fetch their coastlines."""

from collections import Counter
from typing import Any

import numpy as np
import plotly.graph_objects as go
import xarray as xr
from scipy.sparse.csgraph import shortest_path

from mirp_linopy.core.geography import avoided, coordinates, distances
from mirp_linopy.core.plan import Verdict
from mirp_linopy.reporting.coasts import SEA, land
from mirp_linopy.reporting.style import ACTIVITY_COLOURS, BLUE, INK, MUTED, figure, literal
from mirp_linopy.reporting.tanks import by_tank
from mirp_linopy.seas.tracks import sea_tracks

HEIGHT = 460
GAP = np.full((1, 2), np.nan)  # Lifts the pen between two lines of one trace.
THICKEST = 5
BACKDROP = np.array([2.2, 1.0])  # How far land is drawn from the middle, in widths of the routes.
MOST_NAMES, LONGEST_NAME = 20, 16
SMALLEST_PLOT = 280  # Pixels across the ports on a phone.
LABEL: dict[str, Any] = {
    "arrowwidth": 0.7,
    "arrowcolor": MUTED,
    "standoff": 5,
    "borderpad": 0,
    "font": {"size": 11, "color": INK},
    "bgcolor": "rgba(255, 255, 255, 0.7)",
}
CAPTIONS = {
    "sea": "Shortest tracks by sea, on the coastlines of GSHHG.",
    "plane": "Ports at their x and y.",
    "sketch": "A sketch: ports are placed to fit their distances or travel times.",
}


def map_caption(instance: xr.Dataset) -> str:
    return f"{CAPTIONS[_kind(instance)]} Thicker lines are sailed more often."


def map_key(instance: xr.Dataset) -> dict[str, str]:
    """The names of the ports that the map shows by number."""
    names = instance.indexes["port"]
    return {tag: name for tag, name in zip(_tags(names), names, strict=True) if tag != name}


def _kind(instance: xr.Dataset) -> str:
    """The key in `CAPTIONS` of the best map that the instance's data allows."""
    for kind, axes in (("sea", ("longitude", "latitude")), ("plane", ("x", "y"))):
        if not np.isnan(coordinates(instance, *axes)).any():
            return kind
    return "sketch"


def map_figure(instance: xr.Dataset, verdict: Verdict) -> go.Figure:
    kind, names = _kind(instance), instance.indexes["port"]
    sailed = verdict.timeline[verdict.timeline.to_port != ""]
    ends = np.sort([names.get_indexer(sailed.port), names.get_indexer(sailed.to_port)], axis=0)
    sailings = Counter((a, b) for a, b in ends.T if a != b)

    axes = ("longitude", "latitude") if kind == "sea" else ("x", "y")
    places = _sketch(instance) if kind == "sketch" else coordinates(instance, *axes)
    tracks = [places[list(leg)] for leg in sailings]
    traces, stretch = [], 1.0
    if kind == "sea":
        by_sea = zip(sea_tracks(tracks, avoided(instance)), tracks, strict=True)
        tracks = [track.line() if len(track.turns) else ends for track, ends in by_sea]
        west = _western_edge(np.concatenate([places, *tracks])[:, 0])
        places, tracks = _east_of(west, places), [_east_of(west, track) for track in tracks]
        stretch = 1 / max(np.cos(np.radians(places[:, 1].mean())), 0.3)
    points = np.concatenate([places, *tracks])
    low, high = points.min(axis=0), points.max(axis=0)
    extent = max(high[0] - low[0], (high[1] - low[1]) * stretch) or 1.0
    if kind == "sea":
        reach = np.minimum(extent * BACKDROP / [1, stretch], 270)
        traces += land((low + high) / 2 - reach, (low + high) / 2 + reach)

    traces += _tracks(tracks, sailings, names)
    traces += _ports(instance, places)
    margin = 0.15 * extent / np.array([1, stretch])
    x, y = (
        {"visible": False, "range": span} for span in np.c_[low - margin, high + margin].tolist()
    )
    return figure(
        traces,
        HEIGHT,
        xaxis=x,
        yaxis=y | {"scaleanchor": "x", "scaleratio": stretch},
        annotations=_labels(_tags(names), (places - low) * [1, stretch] / extent, places),
        plot_bgcolor=SEA,
        showlegend=True,
    )


def _sketch(instance: xr.Dataset) -> np.ndarray:
    """Points that are about as far apart as the ports, by classical scaling."""
    count = instance.sizes["port"]
    apart = distances(instance).values
    if np.isnan(apart).any() and "travel_time" in instance:
        times = instance.travel_time
        least = times.min([dim for dim in times.dims if dim not in ("port", "to_port")])
        apart = least.variable.set_dims({"port": count, "to_port": count}).values
    # Given an array in Fortran's order, scipy prints an error and finds no paths.
    apart = shortest_path(np.ascontiguousarray(np.nan_to_num(apart, posinf=0)), directed=False)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() or 1
    centring = np.eye(count) - 1 / count
    spread, directions = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    points = (directions * np.sqrt(spread.clip(min=0)))[:, ::-1]
    # A nudge onto a circle parts the ports that would share a point or a line.
    angles = 2 * np.pi * np.arange(count) / count
    nudge = 0.05 * apart.max() * np.c_[np.cos(angles), np.sin(angles)]
    return np.pad(points, ((0, 0), (0, 1)))[:, :2] + nudge


def _western_edge(longitudes: np.ndarray) -> float:
    """Where to cut the globe: in the middle of the widest stretch that no track touches."""
    ordered = np.sort((longitudes + 180) % 360 - 180)
    widths = np.diff(ordered, append=ordered[0] + 360)
    edge = ordered[widths.argmax()] + widths.max() / 2
    return float(edge - 360 * (edge > 0))


def _east_of(west: float, points: np.ndarray) -> np.ndarray:
    return np.c_[(points[:, 0] - west) % 360 + west, points[:, 1]]


def _line(points: np.ndarray, seam: float = np.inf) -> dict[str, np.ndarray]:
    """The x and y of a trace, with the pen lifted over any step as wide as `seam`."""
    jumps = np.flatnonzero(np.abs(np.diff(points[:, 0])) >= seam) + 1
    x, y = np.insert(points, jumps, np.nan, axis=0).astype(np.float32).T
    return {"x": x, "y": y}


def _tracks(tracks: list[np.ndarray], sailings: Counter, names: Any) -> list[go.Scatter]:
    if not tracks:
        return []
    counts = np.array(list(sailings.values()))
    widths = np.ceil(counts * min(THICKEST / counts.max(), 1))
    seam = 180 if any(len(track) > 2 for track in tracks) else np.inf
    lines = [
        go.Scatter(
            **_line(
                np.concatenate([np.r_[tracks[i], GAP] for i in np.flatnonzero(widths == width)]),
                seam,
            ),
            mode="lines",
            line={"color": BLUE, "width": width + 0.5},
            opacity=0.6,
            hoverinfo="skip",
            showlegend=False,
        )
        for width in np.unique(widths)
    ]
    middles = np.array([(t[len(t) // 2] + t[(len(t) - 1) // 2]) / 2 for t in tracks])
    details = [
        f"{literal(names[a])} ↔ {literal(names[b])}<br>sailings: {count}"
        for (a, b), count in sailings.items()
    ]
    handles = go.Scatter(
        **_line(middles),
        mode="markers",
        marker={"color": BLUE, "size": 4},
        hovertext=details,
        hoverinfo="text",
        showlegend=False,
    )
    return [*lines, handles]


def _ports(instance: xr.Dataset, places: np.ndarray) -> list[go.Scatter]:
    roles = by_tank(instance, "role")
    loads, discharges = ((roles == role).any(axis=1) for role in ("loading", "discharging"))
    kinds = (
        ("loading", loads & ~discharges, ACTIVITY_COLOURS["loading"], "square"),
        ("discharging", discharges & ~loads, ACTIVITY_COLOURS["discharging"], "circle"),
        ("both", loads & discharges, ACTIVITY_COLOURS["preparing"], "diamond"),
        ("neither", ~loads & ~discharges, MUTED, "circle"),
    )
    return [
        go.Scatter(
            name=name,
            **_line(places[chosen]),
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 11, "line_color": "white"},
            marker_line_width=1,
            hovertext=[literal(port) for port in instance.port.values[chosen]],
            hoverinfo="text",
        )
        for name, chosen, colour, symbol in kinds
        if chosen.any()
    ]


def _tags(names: Any) -> list[str]:
    """What the map calls the ports: numbers, if their names would hide the routes."""
    if len(names) <= MOST_NAMES and max(map(len, names)) <= LONGEST_NAME:
        return list(names)
    return [str(number) for number in range(1, len(names) + 1)]


def _labels(tags: list[str], shares: np.ndarray, places: np.ndarray) -> list[dict[str, Any]]:
    """Each tag at the nearest free spot round its port. `shares` are places on a unit square."""
    pixels = shares * SMALLEST_PLOT
    turns = np.radians([90, 270, 0, 180, 45, 135, 225, 315])
    compass = np.c_[np.cos(turns), np.sin(turns)]
    boxes = np.c_[pixels, np.full_like(pixels, 5)]  # Centre and half size of all that is drawn.
    labels = []
    for tag, pixel, (x, y) in zip(tags, pixels, places, strict=True):
        half = np.array([3.4 * len(tag) + 2, 7])
        offsets = np.concatenate([compass * (half + reach) for reach in (8, 20, 34, 50)])
        spots = pixel + offsets
        overlaps = (np.abs(spots[:, None] - boxes[:, :2]) < half + boxes[:, 2:]).all(axis=2)
        beyond = np.abs(spots[:, 0] - pixels[:, 0].max() / 2) + half[0] > 0.65 * SMALLEST_PLOT
        best = (overlaps.sum(axis=1) + beyond).argmin()
        boxes = np.r_[boxes, [[*spots[best], *half]]]
        place = {"x": x, "y": y, "ax": offsets[best, 0], "ay": -offsets[best, 1]}
        labels.append(LABEL | place | {"text": literal(tag)})
    return labels
