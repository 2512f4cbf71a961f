"""Distances between ports: as given, over the sea, or on a plane."""

import re

import numpy as np
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.seas.passages import GATES, OTHER_NAMES, PASSAGES
from mirp_linopy.seas.tracks import sea_tracks

# A leg that grows by less than this share when a passage closes did not depend on it.
LEAST_DETOUR = 0.01
FILLERS = {"and", "canal", "canals", "none", "of", "passage", "strait", "straits", "the"}


def distances(instance: xr.Dataset) -> xr.DataArray:
    """Kilometres from `port` to `to_port`; NaN where the instance does not tell."""
    table = given_distances(instance)
    table = np.where(np.isnan(table), by_sea(instance, estimated(instance)), table)
    plane = coordinates(instance, "x", "y")
    straight = np.sqrt(((plane[:, None] - plane) ** 2).sum(axis=2))
    return _by_leg(instance, np.where(np.isnan(table), straight, table))


def coordinates(instance: xr.Dataset, first: str, second: str) -> np.ndarray:
    """A row for each port, with NaN for what is not given."""
    columns = (np.asarray(instance.get(name, np.nan)) for name in (first, second))
    return np.column_stack([np.broadcast_to(c, instance.sizes["port"]) for c in columns])


def estimated(instance: xr.Dataset) -> np.ndarray:
    """Whether the distance of each leg comes from latitude and longitude."""
    return np.isnan(given_distances(instance)) & on_globe(instance)


def avoided(instance: xr.Dataset) -> frozenset[str]:
    """The passages that the setting `avoid` names."""
    text = instance["avoid"].item() if "avoid" in instance else ""
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    names = {name.replace("-", " "): name for name in PASSAGES} | OTHER_NAMES
    found = re.findall(rf"\b(?:{'|'.join(names)})\b|\w+", words)
    if unknown := [word for word in found if word not in names and word not in FILLERS]:
        raise InputError(
            f'names "{unknown[0]}", which is not a passage. {suggest(unknown[0], GATES)}'
        )
    return frozenset(names[word] for word in found if word in names)


def with_avoided(instance: xr.Dataset, avoid: str) -> xr.Dataset:
    """`instance` with this `avoid`. A given distance whose track changes is estimated anew."""
    changed = instance.assign(avoid=((), np.array(avoid, object)))
    try:
        avoided(changed)
    except InputError as error:
        raise InputError(f"avoid {error}") from None
    if not (charted := on_globe(instance)).any():
        raise InputError("avoid has no effect without latitude and longitude. Give the ports'.")
    given = given_distances(instance)
    known = charted & ~np.isnan(given)
    if not known.any():
        return changed
    before, after = by_sea(instance, known), by_sea(changed, known)
    moved = ~np.isnan(before) & ~(abs(after - before) <= LEAST_DETOUR * before)
    moved &= ~(abs(given - after) < abs(given - before))  # It may take the new way already.
    table = np.where(moved, after, given)
    return changed.assign(distance=_by_leg(instance, table)) if moved.any() else changed


def given_distances(instance: xr.Dataset) -> np.ndarray:
    """A distance that is given one way also serves for the way back."""
    blank = _by_leg(instance, np.full((instance.sizes["port"],) * 2, np.nan))
    table = blank.fillna(instance.get("distance", np.nan)).values.copy()
    np.fill_diagonal(table, 0)
    return np.where(np.isnan(table), table.T, table)


def on_globe(instance: xr.Dataset) -> np.ndarray:
    """Whether each leg joins two ports on the globe."""
    placed = ~np.isnan(coordinates(instance, "longitude", "latitude")).any(axis=1)
    return placed & placed[:, None] & ~np.eye(len(placed), dtype=bool)


def by_sea(instance: xr.Dataset, legs: np.ndarray) -> np.ndarray:
    """Km of the chosen `legs`, up to the next tenth. NaN for the rest, and where no water leads."""
    table, pairs = np.full(legs.shape, np.nan), np.argwhere(np.triu(legs))
    if len(pairs):
        globe = coordinates(instance, "longitude", "latitude")
        km = np.array([track.km for track in sea_tracks(globe[pairs], avoided(instance))])
        table[*pairs.T] = table[*pairs.T[::-1]] = np.ceil(km * 10) / 10
    return np.where(np.isinf(table), np.nan, table)


def _by_leg(instance: xr.Dataset, table: np.ndarray) -> xr.DataArray:
    ports = instance.port.values
    return xr.DataArray(table, {"port": ports, "to_port": ports}, ("port", "to_port"))
