"""The verbs that give an instance, or its tables."""

import inspect
from collections.abc import Mapping
from os import PathLike
from typing import Any

import pandas as pd
import xarray as xr

from mirp_linopy.api.given import (
    AnyInstance,
    File,
    as_path,
)
from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.instance import with_horizon
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.sea_notes import note_estimates
from mirp_linopy.core.settings import Settings
from mirp_linopy.formats.datasets import conform_instance
from mirp_linopy.formats.instances import read_instance, write_instance
from mirp_linopy.formats.tables.frames import frames_of, instance_from
from mirp_linopy.problems import get_problem


def load(
    instance: AnyInstance, *, horizon: int | None = None, problem: str | None = None
) -> xr.Dataset:
    """Read and validate an instance, and give it as an `xarray.Dataset`."""
    if isinstance(instance, Plan):
        instance = instance.instance
    if isinstance(instance, xr.Dataset):
        loaded = conform_instance(instance, problem)
    elif isinstance(instance, Mapping):
        loaded = instance_from(instance, problem)
    elif isinstance(instance, str | PathLike):
        loaded = read_instance(as_path(instance), problem)
    else:
        raise InputError(
            f"A value of type {type(instance).__name__} is not an instance. Give a path, a dict "
            "of tables, or what `load` or `instance` returns."
        )
    if not isinstance(instance, xr.Dataset):
        note_estimates(
            loaded, loaded.attrs["name"] if isinstance(instance, Mapping) else str(instance)
        )
    return with_horizon(loaded, horizon)


def tables(instance: AnyInstance) -> dict[str, pd.DataFrame]:
    """The tables of the instance's workbook, by name. They are copies, for `instance` to read."""
    return frames_of(load(instance))


def instance(given: Mapping[str, Any] | None = None, /, **tables: Any) -> xr.Dataset:
    """An instance from tables, validated as a file is. It is the inverse of `tables`.

    tables: each table under its name, such as `ports=`: a DataFrame, a list with a dict for each
        row, or a dict with a list for each column. Any other keyword is a setting, such as
        `problem=` or `horizon=`, and replaces that row of the table `settings`.
    given: the same as one dict, which the keywords override.
    """
    if isinstance(given, xr.Dataset) or not isinstance(given, Mapping | None):
        raise InputError("`instance` takes tables by name, as ports=... `load` takes the rest.")
    return load({**(given or {}), **tables})


def generate(problem: str, seed: int = 0, output: File | None = None, **sizes: Any) -> xr.Dataset:
    """A random instance that has a plan. The same seed and sizes give the same data.

    sizes: the generator's sizes, such as `vessels=5`. Each problem's page lists its own.
    """
    generator = get_problem(str(problem)).generate
    known = [name for name in inspect.signature(generator).parameters if name != "seed"]
    for name in sizes.keys() - known:
        raise InputError(f'"{name}" is not a size of {problem}. {suggest(name, known)}')
    Settings(seed=seed)
    instance = load(generator(seed=seed, **sizes))
    if output is not None:
        write_instance(instance, as_path(output))
    return instance
