"""From a Dataset that a user has built or edited to an instance as the package stores it."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import DIMENSIONS, FIELDS
from mirp_linopy.core.instance import SOLE_PRODUCT
from mirp_linopy.core.limits import require_size
from mirp_linopy.problems import PROBLEMS, validate

NUMBERED = ("time", "call")


def conform_instance(given: xr.Dataset, problem: str | None = None) -> xr.Dataset:
    """The validated instance in `given`, with the labels and types that may be left implied."""
    name = str(given.attrs.get("name") or "instance")
    problem = problem or given.attrs.get("problem")
    if not problem:
        raise InputError(
            f"{name}: the Dataset has no attribute problem. {suggest('', PROBLEMS)} "
            "`mirp.instance` builds an instance from tables."
        )
    require_size(name, given.sizes)
    dataset = given.assign_attrs(name=name, problem=str(problem))
    dataset = dataset.reset_coords([key for key in FIELDS if key in given.coords])
    for setting in (FIELDS.keys() & given.attrs.keys()) - dataset.keys():
        dataset = dataset.assign({setting: dataset.attrs.pop(setting)})
    dataset = _with_labels(dataset, name)
    fields = {key: _stored(dataset[key], name) for key in dataset.data_vars if key in FIELDS}
    dataset = _with_periods(dataset.assign(fields), name)
    validate(dataset)
    return dataset


def _with_labels(dataset: xr.Dataset, name: str) -> xr.Dataset:
    for dim in DIMENSIONS:
        if dim in dataset.coords and dim not in dataset.dims:  # As `sel` with one label leaves it.
            dataset = dataset.assign_coords({dim: [dataset[dim].item()]})
    if "product" not in dataset.dims:
        dataset = dataset.assign_coords(product=[SOLE_PRODUCT])
    for dim in (dim for dim in DIMENSIONS if dim in (*dataset.dims, "port", "vessel")):
        if dim in dataset.indexes:
            dataset = dataset.assign_coords({dim: _labels(dataset.indexes[dim], dim, name)})
        elif dim in NUMBERED:
            dataset = dataset.assign_coords({dim: np.arange(dataset.sizes[dim])})
        elif dim != "to_port":
            raise InputError(f"{name}: the Dataset has no coordinate {dim}. Add it, with names.")
    ports = dataset.port.values
    if "to_port" in dataset.indexes and set(ports) <= set(dataset.to_port.values):
        return dataset.sel(to_port=ports)
    if "to_port" in dataset.indexes or dataset.sizes.get("to_port", len(ports)) != len(ports):
        raise InputError(f"{name}: to_port does not list every port. Give it the same names.")
    return dataset.assign_coords(to_port=ports)


def _labels(index: pd.Index, dim: str, name: str) -> np.ndarray:
    if index.has_duplicates:
        twice = index[index.duplicated()][0]
        raise InputError(f'{name}: {dim} "{twice}" is named twice. Rename or remove one.')
    if dim not in NUMBERED:
        return np.array([str(label) for label in index], object)
    if not pd.api.types.is_numeric_dtype(index) or not (index % 1 == 0).all():
        raise InputError(f"{name}: the labels of {dim} are not whole numbers. Count from 0.")
    return index.to_numpy(int)


def _stored(values: xr.DataArray, name: str) -> xr.Variable:
    """Numbers as floats and text as objects, with the dimensions in their declared order."""
    field = FIELDS[str(values.name)]
    cells = values.values
    if field.is_text:
        words = [_word(cell) for cell in cells.ravel()]
        cells = np.array(words, object).reshape(cells.shape)
    else:
        try:
            if cells.dtype.kind in "mMc":
                raise TypeError(f"they are {cells.dtype}")
            if cells.dtype == object:
                cells = np.where(pd.isna(cells), np.nan, cells)
            cells = cells.astype(float, copy=False)
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{name}: the values of {field.name} are not all numbers ({error}). Give numbers."
            ) from None
    stored = xr.Variable(values.dims, cells, values.attrs)
    return stored.transpose(*field.dims, ..., missing_dims="ignore")


def _word(cell: Any) -> str:
    if pd.isna(cell) is True:
        return ""
    return str(pd.Timestamp(cell) if isinstance(cell, np.datetime64) else cell)


def _with_periods(dataset: xr.Dataset, name: str) -> xr.Dataset:
    periods = dataset.sizes.get("time")
    horizon = dataset["horizon"] if "horizon" in dataset else xr.DataArray(periods or np.nan)
    if horizon.ndim or not (horizon >= 1 and horizon % 1 == 0):
        raise InputError(f"{name}: horizon is missing or not one whole number. Give 1 or more.")
    sizes: dict[Hashable, int] = {**dataset.sizes, "time": int(horizon)}
    require_size(name, sizes)
    time = np.arange(int(horizon))
    dataset = dataset.assign(horizon=float(horizon))
    if periods is None:
        return dataset.assign_coords(time=time)
    if not np.array_equal(dataset.time.values[: len(time)], time):
        raise InputError(
            f"{name}: time does not count from 0 to {time[-1]}, as the horizon of {len(time)} "
            "needs. Mend its labels, or change the horizon with `mirp.load(instance, horizon=...)`."
        )
    return dataset.isel(time=slice(len(time)))
