"""Notes on distances that may not be what the planner thinks."""

import logging

import numpy as np
import xarray as xr

from mirp_linopy.core.geography import (
    avoided,
    by_sea,
    coordinates,
    distances,
    estimated,
    given_distances,
    on_globe,
)
from mirp_linopy.seas.tracks import Site, sites

FAR_INLAND, FAR_UPRIVER, FAR_OFFSHORE = 25, 100, 50  # km
# A smaller detour could be the error of an estimate.
CLEAR_DETOUR = 1.1

logger = logging.getLogger(__name__)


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
        for note in _misplaced(instance, legs.sum(axis=1) > 0):
            logger.warning("%s: %s", source, note)
    if avoided(instance) and (note := _avoid_is_overruled(instance)):
        logger.warning("%s: %s", source, note)


def note_other_distances(instance: xr.Dataset, planned: xr.Dataset, source: str) -> None:
    """Say so if a plan was made, for `planned`, with other distances than `instance` has."""
    if "distance" not in planned or not planned.indexes["port"].equals(instance.indexes["port"]):
        return
    then, now = given_distances(planned), distances(instance).values
    if (change := np.nan_to_num(abs(now - then))).max() > 1:
        i, j = np.unravel_index(change.argmax(), change.shape)
        logger.warning(
            '%s: was made with other distances, such as %.0f km from "%s" to "%s" for %.0f. '
            "To check it with its own, give the plan as the instance too.",
            *(source, then[i, j], *instance.port.values[[i, j]], now[i, j]),
        )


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
    if not (charted := on_globe(instance)).any():
        return "avoid has no effect without latitude and longitude. Give the ports'."
    given = given_distances(instance)
    known = charted & ~np.isnan(given)
    through, around = by_sea(instance.drop_vars("avoid"), known), by_sea(instance, known)
    short = (around > CLEAR_DETOUR * through) & (given < (through + around) / 2)
    if not short.any():
        return ""
    i, j = np.argwhere(short)[0]
    return (
        f"avoid does not change the distances that are given, such as {given[i, j]:,.0f} km from "
        f'"{instance.port.values[i]}" to "{instance.port.values[j]}", where the way round is '
        f"{around[i, j]:,.0f} km. Blank them, or set avoid in a scenario."
    )
