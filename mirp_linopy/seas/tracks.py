"""Tracks between ports, and where each port lies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from mirp_linopy.seas.cache import Arrays, cached
from mirp_linopy.seas.sphere import Point, along, degrees, great_circle, vectors

Leg = tuple[Point, Point]
DRAWN_STEP = 100.0  # km, over which a great circle looks straight.


@dataclass(frozen=True)
class Track:
    """Where no water joins the ends, `km` is infinite and there are no `turns`."""

    km: float
    turns: np.ndarray

    def line(self) -> np.ndarray:
        """Points to draw it by."""
        return degrees(along(self.turns, DRAWN_STEP))


@dataclass(frozen=True)
class Site:
    """Km over land to the nearest water, from there down a river, and to the nearest shore."""

    overland: float
    upriver: float
    from_shore: float


def sea_tracks(legs: Iterable[Any], avoid: Iterable[str] = ()) -> list[Track]:
    """The shortest track of each leg, which is the same both ways and whatever else is asked."""
    asked = [(_point(origin), _point(destination)) for origin, destination in legs]
    if not asked:
        return []
    known = _tracks(tuple(sorted({(min(leg), max(leg)) for leg in asked})), frozenset(avoid))
    return [
        known[a, b] if a <= b else Track(known[b, a].km, known[b, a].turns[::-1]) for a, b in asked
    ]


def sites(ports: Iterable[Any]) -> list[Site]:
    points = [_point(port) for port in ports]

    def survey() -> Arrays:
        from mirp_linopy.seas.approaches import approach, distance_to_shore
        from mirp_linopy.seas.chart import chart

        found = [approach(chart(), place) for place in vectors(points)]
        rows = [
            (port.overland, _length(port.way[1:]), distance_to_shore(chart(), port.way[0]))
            for port in found
        ]
        return {"rows": np.array(rows)}

    return [Site(*row) for row in cached("sites", points, survey)["rows"].tolist()]


@lru_cache(maxsize=32)
def _tracks(legs: tuple[Leg, ...], avoid: frozenset[str]) -> dict[Leg, Track]:
    def search() -> Arrays:
        from mirp_linopy.seas.routing import route  # With numba, which a cached answer spares.

        tracks = route(legs, avoid)
        return {
            "km": np.array([_length(turns) if len(turns) else np.inf for turns in tracks]),
            "turns": np.concatenate(tracks),
            "ends": np.cumsum([len(turns) for turns in tracks]),
        }

    kept = cached("tracks", (legs, sorted(avoid)), search)
    tracks = map(Track, kept["km"].tolist(), np.split(kept["turns"], kept["ends"][:-1]))
    return dict(zip(legs, tracks, strict=True))


def _point(given: Sequence[float]) -> Point:
    return float(given[0]), float(given[1])


def _length(turns: np.ndarray) -> float:
    return float(great_circle(turns[:-1], turns[1:]).sum())
