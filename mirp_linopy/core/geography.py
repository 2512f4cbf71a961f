"""Distances between ports: as given, over the sea, or on a plane."""

import logging
import re

import numpy as np
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.seas.passages import GATES, OTHER_NAMES, PASSAGES
from mirp_linopy.seas.tracks import Site, sea_tracks, sites

FAR_INLAND, FAR_UPRIVER, FAR_OFFSHORE = 25, 100, 50  # km
# A leg that grows by less than this share when a passage closes did not depend on it.
LEAST_DETOUR = 0.01
FILLERS = {"and", "canal", "canals", "none", "of", "passage", "strait", "straits", "the"}

logger = logging.getLogger(__name__)


def distances(instance: xr.Dataset) -> xr.DataArray:
    """Kilometres from `port` to `to_port`; NaN where the instance does not tell."""
    table = _given(instance)
    table = np.where(np.isnan(table), _by_sea(instance, estimated(instance)), table)
    plane = coordinates(instance, "x", "y")
    straight = np.sqrt(((plane[:, None] - plane) ** 2).sum(axis=2))
    return _by_leg(instance, np.where(np.isnan(table), straight, table))


def coordinates(instance: xr.Dataset, first: str, second: str) -> np.ndarray:
    """A row for each port, with NaN for what is not given."""
    columns = (np.asarray(instance.get(name, np.nan)) for name in (first, second))
    return np.column_stack([np.broadcast_to(c, instance.sizes["port"]) for c in columns])


def estimated(instance: xr.Dataset) -> np.ndarray:
    """Whether the distance of each leg comes from latitude and longitude."""
    return np.isnan(_given(instance)) & _charted(instance)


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
    if not (charted := _charted(instance)).any():
        raise InputError("avoid has no effect without latitude and longitude. Give the ports'.")
    given = _given(instance)
    known = charted & ~np.isnan(given)
    if not known.any():
        return changed
    before, after = _by_sea(instance, known), _by_sea(changed, known)
    moved = ~np.isnan(before) & ~(abs(after - before) <= LEAST_DETOUR * before)
    moved &= ~(abs(given - after) < abs(given - before))  # It may take the new way already.
    table = np.where(moved, after, given)
    return changed.assign(distance=_by_leg(instance, table)) if moved.any() else changed


def note_estimates(instance: xr.Dataset, source: str) -> None:
    """Say that distances are estimated, and what casts doubt on them."""
    if (legs := estimated(instance)).any():
        count = legs.sum() // 2
        logger.warning(
            "%s: %s estimated from latitude and longitude, by sea. "
            "`mirp distances` lists them for you to correct.",
            source,
            "1 distance is" if count == 1 else f"{count} distances are",
        )
        for note in _misplaced(instance, legs.any(axis=1)):
            logger.warning("%s: %s", source, note)
    if avoided(instance) and (note := _avoid_is_overruled(instance)):
        logger.warning("%s: %s", source, note)


def note_other_distances(instance: xr.Dataset, planned: xr.Dataset, source: str) -> None:
    """Say so if a plan was made, for `planned`, with other distances than `instance` has."""
    if "distance" not in planned or not planned.indexes["port"].equals(instance.indexes["port"]):
        return
    then, now = _given(planned), distances(instance).values
    if (change := np.nan_to_num(abs(now - then))).max() > 1:
        i, j = np.unravel_index(change.argmax(), change.shape)
        logger.warning(
            '%s: was made with other distances, such as %.0f km from "%s" to "%s" for %.0f. '
            "To check it with its own, give the plan as the instance too.",
            *(source, then[i, j], *instance.port.values[[i, j]], now[i, j]),
        )


def _given(instance: xr.Dataset) -> np.ndarray:
    """A distance that is given one way also serves for the way back."""
    blank = _by_leg(instance, np.full((instance.sizes["port"],) * 2, np.nan))
    table = blank.fillna(instance.get("distance", np.nan)).values.copy()
    np.fill_diagonal(table, 0)
    return np.where(np.isnan(table), table.T, table)


def _by_leg(instance: xr.Dataset, table: np.ndarray) -> xr.DataArray:
    ports = instance.port.values
    return xr.DataArray(table, {"port": ports, "to_port": ports}, ("port", "to_port"))


def _charted(instance: xr.Dataset) -> np.ndarray:
    """Whether each leg joins two ports on the globe."""
    placed = ~np.isnan(coordinates(instance, "longitude", "latitude")).any(axis=1)
    return placed & placed[:, None] & ~np.eye(len(placed), dtype=bool)


def _by_sea(instance: xr.Dataset, legs: np.ndarray) -> np.ndarray:
    """Km of the chosen `legs`, up to the next tenth. NaN for the rest, and where no water leads."""
    table, pairs = np.full(legs.shape, np.nan), np.argwhere(np.triu(legs))
    if len(pairs):
        globe = coordinates(instance, "longitude", "latitude")
        km = np.array([track.km for track in sea_tracks(globe[pairs], avoided(instance))])
        table[*pairs.T] = table[*pairs.T[::-1]] = np.ceil(km * 10) / 10
    return np.where(np.isinf(table), np.nan, table)


def _misplaced(instance: xr.Dataset, chosen: np.ndarray) -> list[str]:
    names = instance.port.values[chosen]
    points = coordinates(instance, "longitude", "latitude")[chosen]
    notes = []
    for name, (east, north), site in zip(names, points, sites(points), strict=True):
        if not (where := _oddity(site)):
            continue
        swapped = abs(east) <= 90 and not _oddity(sites([(north, east)])[0])
        if swapped:
            notes.append(
                f'port "{name}" is {where}. Are its latitude and longitude swapped? '
                f"Latitude {east:g} and longitude {north:g} would be by the sea."
            )
        elif site.overland > FAR_INLAND:
            notes.append(
                f'port "{name}" is {where}, which is added to its distances. Check its latitude '
                "and longitude: they may be swapped, or lack a minus for south or west."
            )
        elif site.upriver > FAR_UPRIVER:
            notes.append(f'port "{name}" is {where}. Check its distances, as rivers are rough.')
    return notes


def _oddity(site: Site) -> str:
    if site.overland > FAR_INLAND:
        return f"far from water, {site.overland:,.0f} km inland"
    if site.upriver > FAR_UPRIVER:
        return f"far from the sea, {site.upriver:,.0f} km up a river"
    if site.from_shore > FAR_OFFSHORE and not site.overland:
        return f"far from land, {site.from_shore:,.0f} km out at sea"
    return ""


def _avoid_is_overruled(instance: xr.Dataset) -> str:
    if not (charted := _charted(instance)).any():
        return "avoid has no effect without latitude and longitude. Give the ports'."
    given = _given(instance)
    known = charted & ~np.isnan(given)
    through, around = _by_sea(instance.drop_vars("avoid"), known), _by_sea(instance, known)
    short = (around > (1 + 10 * LEAST_DETOUR) * through) & (given < (through + around) / 2)
    if not short.any():
        return ""
    i, j = np.argwhere(short)[0]
    return (
        f"avoid does not change the distances that are given, such as {given[i, j]:,.0f} km from "
        f'"{instance.port.values[i]}" to "{instance.port.values[j]}", where the way round is '
        f"{around[i, j]:,.0f} km. Blank them, or set avoid in a scenario."
    )
