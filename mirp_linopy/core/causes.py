"""A leg that lacks its time or its distance, traced to the blank that it follows from."""

from collections.abc import Iterable, Iterator

import xarray as xr

from mirp_linopy.core.validation import Fault, faults_where

DERIVED = ("distance", "travel_time", "travel_cost")
POSITIONS = (("latitude", "longitude"), ("x", "y"))


def with_causes(faults: Iterable[Fault], full: xr.Dataset) -> list[Fault]:
    """`faults` of a complete instance, with a blank speed or position in place of its legs."""
    faults = list(faults)
    if not any(map(_is_missing_leg, faults)):
        return faults
    causes = [*_positions(full), *_speeds(full)]
    ports = {cause.at.get("port") for cause in causes} - {None}
    vessels = {cause.at["vessel"] for cause in causes if "vessel" in cause.at}

    def follows(fault: Fault) -> bool:
        if {fault.at.get("port"), fault.at.get("to_port")} & ports:
            return True
        ends = {dim: fault.at[dim] for dim in ("port", "to_port") if dim in fault.at}
        is_timed = fault.field == "travel_time" and bool(full.distance.sel(ends).notnull().all())
        return is_timed and bool(vessels) and fault.at.get("vessel", min(vessels)) in vessels

    others = [fault for fault in faults if not (_is_missing_leg(fault) and follows(fault))]
    return [*causes, *others] if len(others) < len(faults) else faults


def _is_missing_leg(fault: Fault) -> bool:
    return fault.field in DERIVED and fault.message.startswith("is missing")


def _timed(full: xr.Dataset, dim: str) -> xr.DataArray:
    """Whether each vessel or port has a travel time for any leg."""
    known = full.travel_time.notnull() & (full.port != full.to_port)
    return known.any(set(known.dims) - {dim})


def _speeds(full: xr.Dataset) -> Iterator[Fault]:
    timed, measured = _timed(full, "vessel"), full.distance.where(full.port != full.to_port)
    blank = full.speed.isnull() & ~timed & ~full.get("has_speeds", xr.DataArray(False))
    if measured.notnull().any() and (full.speed.notnull().any() or not timed.any()):
        message = "is missing. Give it in knots, or give each leg its travel_time."
        yield from faults_where(blank, "speed", message)


def _positions(full: xr.Dataset) -> Iterator[Fault]:
    measured = (full.distance.notnull() & (full.port != full.to_port)).any("to_port")
    adrift = ~measured & ~_timed(full, "port")
    used = (pair for pair in POSITIONS if any(full[name].notnull().any() for name in pair))
    for name in next(used, ()):
        message = "is missing. Fill it in, or give the distances of the port's legs."
        yield from faults_where(adrift & full[name].isnull(), name, message)
