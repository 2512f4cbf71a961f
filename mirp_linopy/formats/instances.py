"""Instances in any format, chosen by the path."""

from pathlib import Path

import xarray as xr

from mirp_linopy.formats import netcdf
from mirp_linopy.formats.mirplib.reader import read_mirplib
from mirp_linopy.problems import validate


def read_instance(path: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance at `path`. `problem` overrides the one it states or suggests."""
    instance = read_mirplib(path, problem) if path.is_dir() else netcdf.read_instance(path)
    instance = instance.assign_attrs(problem=problem or instance.attrs["problem"])
    validate(instance, lambda fault: str(path))
    return instance


def write_instance(instance: xr.Dataset, path: Path, format: str | None = None) -> None:
    """`format` (tables or mirplib) says what a folder is to hold; files follow their suffix."""
    netcdf.write_instance(instance, path)
