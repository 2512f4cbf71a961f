"""Instances in any format, chosen by the path."""

from pathlib import Path

import xarray as xr

from mirp_linopy.formats import netcdf
from mirp_linopy.formats.mirplib.reader import read_mirplib
from mirp_linopy.problems import validate

TABLE_SUFFIXES = (".xlsx", ".xlsm", ".yaml", ".yml")
FOLDER_FORMATS = ("tables", "mirplib")


def read_instance(path: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance at `path`. `problem` overrides the one it states or suggests."""
    from mirp_linopy.formats.tables.files import csv_files, read_tables

    if path.suffix.lower() in TABLE_SUFFIXES or (path.is_dir() and csv_files(path)):
        return read_tables(path, problem)
    instance = read_mirplib(path, problem) if path.is_dir() else netcdf.read_instance(path)
    instance = instance.assign_attrs(problem=problem or instance.attrs["problem"])
    validate(instance, lambda fault: str(path))
    return instance


def write_instance(instance: xr.Dataset, path: Path, format: str | None = None) -> None:
    """`format` (tables or mirplib) says what a folder is to hold; files follow their suffix."""
    from mirp_linopy.formats.tables.files import write_tables

    if path.suffix.lower() == ".nc":
        netcdf.write_instance(instance, path)
    else:
        write_tables(instance, path)
