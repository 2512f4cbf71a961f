"""Distances between ports: as given, over the sea, or on a plane."""

import warnings
from functools import lru_cache

import numpy as np
import xarray as xr

Point = tuple[float, float]  # longitude, latitude


def distances(instance: xr.Dataset) -> xr.DataArray:
    """Kilometres from `port` to `to_port`; NaN where the instance does not tell."""
    ports = instance.port.values

    def pairs(first: str, second: str) -> np.ndarray:
        columns = (instance.get(name, np.nan) for name in (first, second))
        return np.column_stack([np.broadcast_to(np.asarray(c), len(ports)) for c in columns])

    km = xr.DataArray(np.nan, {"port": ports, "to_port": ports}, ("port", "to_port"))
    km = km.fillna(instance.get("distance", np.nan))
    table = km.values.copy()
    np.fill_diagonal(table, 0)
    table = np.where(np.isnan(table), table.T, table)

    globe = pairs("longitude", "latitude")
    charted = ~np.isnan(globe).any(axis=1)
    for i, j in np.argwhere(np.triu(np.isnan(table) & charted & charted[:, None])):
        table[i, j] = table[j, i] = sea_route(tuple(globe[i]), tuple(globe[j]))[0]

    plane = pairs("x", "y")
    straight = np.sqrt(((plane[:, None] - plane) ** 2).sum(axis=2))
    return km.copy(data=np.where(np.isnan(table), straight, table))


@lru_cache(maxsize=65_536)
def sea_route(origin: Point, destination: Point) -> tuple[float, tuple[Point, ...]]:
    """Length in km, and track, of the shortest way by sea."""
    import searoute  # Loads its chart on import, which most instances never need.

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        route = searoute.searoute(list(origin), list(destination), append_orig_dest=True)
    track = tuple((lon, lat) for lon, lat in route.geometry["coordinates"])
    return float(route.properties["length"]), track
