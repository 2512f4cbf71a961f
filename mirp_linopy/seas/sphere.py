"""Places as vectors from the Earth's centre, in km, which know neither date line nor pole."""

import numpy as np
from numpy.typing import ArrayLike

RADIUS = 6371.0088
Point = tuple[float, float]  # Longitude and latitude.


def vectors(degrees: ArrayLike) -> np.ndarray:
    """From longitude and latitude, on the last axis."""
    east, north = np.moveaxis(np.radians(np.asarray(degrees, float)), -1, 0)
    ring = np.cos(north)
    return RADIUS * np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)


def degrees(places: np.ndarray) -> np.ndarray:
    x, y, z = np.moveaxis(places, -1, 0)
    return np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))


def norm(arrows: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("...i,...i", arrows, arrows))


def unit(arrows: np.ndarray) -> np.ndarray:
    return arrows / norm(arrows).clip(min=1e-12)[..., None]


def great_circle(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return 2 * RADIUS * np.arcsin((norm(ends - starts) / (2 * RADIUS)).clip(max=1))


def divide(starts: np.ndarray, ends: np.ndarray, km: float) -> tuple[np.ndarray, np.ndarray]:
    """Points about `km` or less apart on each arc, from its start and short of its end.

    The second array says which arc each is on.
    """
    parts = np.ceil(great_circle(starts, ends) / km).astype(int).clip(min=1)
    arc = np.repeat(np.arange(len(parts)), parts)
    share = (np.arange(len(arc)) - (parts.cumsum() - parts)[arc]) / parts[arc]
    return RADIUS * unit(starts[arc] + share[:, None] * (ends - starts)[arc]), arc


def along(line: np.ndarray, km: float) -> np.ndarray:
    """`line`, with points added along its great circles."""
    return np.r_[divide(line[:-1], line[1:], km)[0], line[-1:]]


def lattice(km: float) -> np.ndarray:
    """Points spread evenly over the globe, about `km` apart, on Fibonacci's spiral."""
    count = round(4 * np.pi * RADIUS**2 / km**2)
    steps = np.arange(count) + 0.5
    north = np.degrees(np.arcsin(1 - 2 * steps / count))
    return vectors(np.c_[steps * 180 * (3 - np.sqrt(5)), north])
