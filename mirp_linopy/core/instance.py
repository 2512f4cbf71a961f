"""Instances: xarray Datasets of the declared fields, with `name` and `problem` as attributes.

An instance is *stored* as it was given: only some fields, each over only some of its dimensions,
numbers as floats with NaN for "not given" and text with "". `complete` turns that into what
models and checkers read: every field, typed, over all its dimensions.
"""

import hashlib
import logging
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import DIMENSIONS, FIELDS, Field
from mirp_linopy.core.geography import distances
from mirp_linopy.core.limits import require_size

SOLE_PRODUCT = "product"
KM_PER_NAUTICAL_MILE = 1.852
# The labels of a dimension that a problem reads, where the instance lists none.
UNLISTED: dict[str, list[Any]] = {
    "compartment": ["hold"],
    "call": [0],
    "mode": [""],
    "commitment": [],
}

logger = logging.getLogger(__name__)


def make_instance(
    name: str, problem: str, labels: Mapping[str, Iterable[Any]], **fields: Any
) -> xr.Dataset:
    """A stored instance. Each field is a scalar, or a pair of dimensions and values."""
    coords = {"product": [SOLE_PRODUCT], **{dim: list(names) for dim, names in labels.items()}}
    coords["to_port"] = coords["port"]
    coords.setdefault("time", list(range(int(fields["horizon"]))))
    variables = {}
    for key, given in fields.items():
        dims, values = given if isinstance(given, tuple) else ((), given)
        stored = xr.Variable(dims, np.array(values, object if FIELDS[key].is_text else float))
        variables[key] = stored.transpose(*FIELDS[key].dims, missing_dims="ignore")
    indexes = {dim: _labels(dim, names) for dim, names in coords.items()}
    return xr.Dataset(variables, indexes, {"name": name, "problem": problem})


def with_horizon(instance: xr.Dataset, horizon: int | None) -> xr.Dataset:
    """The first `horizon` periods. Data that never varies in time also extends to more."""
    given = int(instance.horizon)
    if horizon is None or horizon == given:
        return instance
    if horizon < 1:
        raise InputError(f"horizon {horizon} is not a length of time. Use 1 or more.")
    require_size(instance.attrs["name"], {**instance.sizes, "time": horizon})
    varying = [str(name) for name, values in instance.items() if "time" in values.dims]
    if horizon > given and varying:
        raise InputError(
            f"{instance.attrs['name']}: horizon {horizon} is longer than the {given} periods for "
            f"which {', '.join(varying)} are given. Use at most {given}, or extend the data."
        )
    if horizon < given and "commitment" in instance.dims:
        ends = field_values(instance, "latest") + 1 + field_values(instance, "stay")
        instance = without_commitments(instance, ends > horizon, "may end after the horizon")
    return instance.reindex(time=np.arange(horizon)).assign(horizon=float(horizon))


def without_commitments(
    instance: xr.Dataset, dropped: xr.DataArray, reason: str = ""
) -> xr.Dataset:
    """`instance` without the `dropped` commitments. With a `reason`, each gets a note."""
    source = instance.attrs["name"]
    gone = np.broadcast_to(dropped, instance.sizes["commitment"])
    for name in instance.commitment.values[gone] if reason else ():
        logger.warning('%s: commitment "%s" %s, and is left out.', source, name, reason)
    if gone.all():
        about = [name for name in instance if "commitment" in FIELDS[str(name)].dims]
        return instance.drop_vars([*about, "commitment"])
    return instance.isel(commitment=~gone)


def with_distances(instance: xr.Dataset) -> xr.Dataset:
    """Store sea distances, so that a plan can be checked again with other sea charts."""
    if "latitude" not in instance:
        return instance
    return instance.assign(distance=distances(instance))


def is_given(values: xr.DataArray) -> xr.DataArray:
    return values != "" if FIELDS[str(values.name)].is_text else values.notnull()


def field_values(instance: xr.Dataset, name: str) -> xr.DataArray:
    """A stored field with its default in every gap, over the dimensions it was stored with."""
    field = FIELDS[name]
    default = field.default
    if default is None:
        default = "" if field.is_text else np.nan
    if name not in instance:
        return xr.DataArray(np.array(default, object if field.is_text else float), name=name)
    values = instance[name]
    gaps = values.values == "" if field.is_text else pd.isna(values.values)
    if np.any(gaps):
        return values.where(is_given(values), default)
    return values.copy(deep=False, data=values.values.copy())  # Many times quicker.


def complete(
    instance: xr.Dataset, fields: Mapping[str, tuple[str, ...]], whole_periods: bool
) -> xr.Dataset:
    """Every one of `fields` over its dimensions, with defaults and derived values filled in.

    `direction` is added: +1 where vessels load, -1 where they discharge, and 0 elsewhere.
    Arrays are read-only views, so a constant costs no memory however long the horizon.
    """
    for dim, labels in UNLISTED.items():
        if dim not in instance.dims and any(dim in dims for dims in fields.values()):
            instance = instance.assign_coords({dim: _labels(dim, labels)})
    values = {name: field_values(instance, name) for name in FIELDS}
    values |= _legs(instance, values, whole_periods)
    for name, dim in (("region", "port"), ("vessel_class", "vessel")):
        values[name] = xr.where(values[name] == "", instance[dim], values[name])
    # The order of the coordinates decides that of a model's columns, so it must not vary.
    coords = {dim: instance[dim].variable for dim in DIMENSIONS if dim in instance.coords}
    spread = {
        name: _spread(_typed(values[name].variable, FIELDS[name]), dims, instance)
        for name, dims in fields.items()
    }
    full = xr.Dataset(coords=coords, attrs=instance.attrs).assign(spread)
    full["direction"] = (full.role == "loading") * 1 - (full.role == "discharging") * 1
    return full


def squeeze_constant(values: xr.DataArray, keep: Iterable[str] = ()) -> xr.DataArray:
    """`values` without the dimensions along which nothing changes."""
    for dim in set(values.dims) - set(keep):
        if not values.sizes[dim]:
            continue
        first = values.isel({dim: 0}, drop=True)
        if values.variable.broadcast_equals(first.variable):
            values = first
    return values


def fingerprint(instance: xr.Dataset) -> str:
    """A hash of what an instance says, whatever its name and however it is stored."""
    parts: list[Any] = [instance.attrs["problem"]]
    parts += [(dim, instance[dim].values.tolist()) for dim in DIMENSIONS if dim in instance.coords]
    for name in sorted(map(str, instance.data_vars)):
        values = squeeze_constant(field_values(instance, name))
        if not values.equals(field_values(xr.Dataset(), name)):
            values = values.transpose(*DIMENSIONS, missing_dims="ignore")
            parts.append((name, values.dims, values.values.tolist()))
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def dates(instance: xr.Dataset, moments: Any) -> pd.DatetimeIndex | None:
    """The dates of `moments` (periods from 0, whole or not), if the instance has a start date."""
    start = field_values(instance, "start_date").item()
    if not start:
        return None
    hours = np.atleast_1d(np.asarray(moments, float)) * float(
        field_values(instance, "period_hours")
    )
    return (pd.Timestamp(start) + pd.to_timedelta(hours, unit="h")).round("s")


def _labels(dim: str, labels: list[Any]) -> np.ndarray:
    return np.array(labels, int if dim in ("time", "call") else object)


def _legs(
    instance: xr.Dataset, values: Mapping[str, xr.DataArray], whole_periods: bool
) -> dict[str, xr.DataArray]:
    distance = distances(instance)
    km_per_period = values["speed"] * KM_PER_NAUTICAL_MILE * values["period_hours"]
    sailing = distance / km_per_period
    if whole_periods:
        sailing = sailing.copy(data=np.ceil(sailing.values - 1e-9).clip(min=1))
    time, cost = values["travel_time"], values["travel_cost"]
    if time.isnull().any():
        time = xr.where(time.isnull(), sailing, time)
    by_distance = xr.where(values["cost_per_km"] == 0, 0.0, distance * values["cost_per_km"])
    elsewhere = instance.port != instance.to_port
    return {
        "distance": distance,
        "travel_time": xr.where(elsewhere, time, 0.0),
        "travel_cost": xr.where(elsewhere, xr.where(cost.isnull(), by_distance, cost), 0.0),
    }


def _typed(values: xr.Variable, field: Field) -> xr.Variable:
    if field.kind == "flag":
        return values.astype(bool)
    return values.astype(int) if field.kind == "integer" else values


def _spread(values: xr.Variable, dims: tuple[str, ...], instance: xr.Dataset) -> xr.Variable:
    # Validation has shown that the values are constant along the dimensions dropped here.
    narrowed = values.isel({dim: 0 for dim in values.dims if dim not in dims})
    return narrowed.set_dims({dim: instance.sizes[dim] for dim in dims})
