"""The land under a map, as few points as its scale needs."""

import numpy as np
import plotly.graph_objects as go

from mirp_linopy.seas.shorelines import ISLAND_IN_LAKE, LAKE, shorelines

SEA, LAND, SHORE = "#f5f9fc", "#ebe7dc", "#c9c2ae"
MOST_POINTS = 16_000  # Each is 11 bytes of the page.
FINEST = 1500  # Cells across what is drawn.


def land(low: np.ndarray, high: np.ndarray) -> list[go.Scatter]:
    """Between two corners of longitude and latitude, which may lie beyond the date line."""
    bounds = np.array([shore.bounds for shore in shorelines()])
    cell = (high - low) / FINEST
    layers: dict[int, list[np.ndarray]] = {0: [], LAKE: [], ISLAND_IN_LAKE: []}
    for turn in range(round(low[0] / 360), round(high[0] / 360) + 1):
        shift = np.array([360 * turn, 0])
        seen = ((bounds[:, :2] + shift < high) & (bounds[:, 2:] + shift > low)).all(axis=1)
        seen &= (bounds[:, 2:] - bounds[:, :2] > 2 * cell).any(axis=1)
        for shore in (shorelines()[i] for i in np.flatnonzero(seen)):
            layers.get(shore.level, layers[0]).append(_clipped(shore.points + shift, low, high))

    while sum(len(ring) + 1 for rings in layers.values() for ring in rings) > MOST_POINTS:
        for rings in layers.values():
            rings[:] = [ring for ring in (_coarser(ring, cell) for ring in rings) if len(ring) > 3]
        cell *= 1.3
    return [
        _filled(rings, SEA if level == LAKE else LAND) for level, rings in layers.items() if rings
    ]


def _clipped(ring: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """What lies outside is pressed onto the frame, where only its corners matter."""
    sides = (ring > high).astype(int) - (ring < low)
    same = (sides == np.roll(sides, 1, axis=0)) & (sides == np.roll(sides, -1, axis=0))
    return ring[~(same.all(axis=1) & sides.any(axis=1))].clip(low, high)


def _coarser(ring: np.ndarray, cell: np.ndarray) -> np.ndarray:
    cells = np.floor(ring / cell)
    return ring[(cells != np.roll(cells, 1, axis=0)).any(axis=1)]


def _filled(rings: list[np.ndarray], colour: str) -> go.Scatter:
    closed = [np.r_[ring, ring[:1], [[np.nan, np.nan]]] for ring in rings]
    x, y = np.concatenate(closed).astype(np.float32).T
    return go.Scatter(
        x=x,
        y=y,
        mode="lines",
        fill="toself",
        fillcolor=colour,
        line={"color": SHORE, "width": 0.5},
        hoverinfo="skip",
        showlegend=False,
    )
