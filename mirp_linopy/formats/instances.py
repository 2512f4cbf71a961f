"""Instances in any format, chosen by the path."""

from pathlib import Path

import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.formats import netcdf
from mirp_linopy.formats.mirplib.layout import FILES
from mirp_linopy.formats.mirplib.reader import read_mirplib, refuse_summary
from mirp_linopy.formats.mirplib.writer import write_mirplib
from mirp_linopy.formats.tables.files import YAML_SUFFIXES, csv_files, read_tables, write_tables
from mirp_linopy.formats.tables.workbook import WORKBOOKS
from mirp_linopy.problems import validate

FORMATS = (
    "a workbook (.xlsx, .ods, .xls), a YAML file, a .nc file, or a folder of CSV or MIRPLib files"
)
FOLDER_FORMATS = ("tables", "mirplib")
NETCDF_SUFFIXES = (".nc", ".nc4")
TABLE_SUFFIXES = (".xlsx", *YAML_SUFFIXES)
MENDS = {
    ".csv": "Give the folder that holds all the tables.",
    ".zip": "Unpack it, and give the folder of one instance.",
    **dict.fromkeys((".xlsb", ".numbers"), "Save it as .xlsx."),
}


def read_instance(path: Path, problem: str | None = None) -> xr.Dataset:
    """The validated instance at `path`. `problem` overrides the one it states or suggests."""
    suffix = path.suffix.lower()
    if path.is_dir():
        return _read_folder(path, problem)
    if suffix in (*YAML_SUFFIXES, *WORKBOOKS):
        return read_tables(path, problem)
    if suffix in NETCDF_SUFFIXES:
        instance = netcdf.read_instance(path)
        instance = instance.assign_attrs(problem=problem or instance.attrs["problem"])
        validate(instance, lambda fault: str(path))
        return instance
    if not path.exists():
        raise InputError(f"{path}: no such file or folder. Check the path.")
    if suffix == ".txt":
        refuse_summary(path)
    raise InputError(f"{path}: is not an instance. {MENDS.get(suffix, f'Give {FORMATS}.')}")


def write_instance(instance: xr.Dataset, path: Path, format: str | None = None) -> None:
    """`format` (tables or mirplib) says what a folder is to hold; files follow their suffix."""
    suffix = path.suffix.lower()
    if format not in (None, *FOLDER_FORMATS):
        raise InputError(f'"{format}" is not a format. {suggest(str(format), FOLDER_FORMATS)}')
    if format == "mirplib":
        if suffix in (*NETCDF_SUFFIXES, *TABLE_SUFFIXES):
            raise InputError(f"{path}: MIRPLib's format is a folder. Leave out {suffix}.")
        write_mirplib(instance, path)
    elif suffix in NETCDF_SUFFIXES:
        netcdf.write_instance(instance, path)
    elif suffix in TABLE_SUFFIXES or format or path.is_dir() or not suffix[1:].isalpha():
        write_tables(instance, path)
    else:
        raise InputError(
            f"{path}: an instance cannot be written as {suffix}. "
            "End it in .nc, .xlsx or .yaml, or name a folder."
        )


def _read_folder(folder: Path, problem: str | None) -> xr.Dataset:
    try:
        names = {file.name.lower() for file in folder.iterdir()}
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}). Check it.") from error
    if names & {name.lower() for name in FILES}:
        if "settings.csv" in names:
            raise InputError(f"{folder}: holds both tables and MIRPLib's files. Move one set out.")
        return read_mirplib(folder, problem)
    if csv_files(folder):
        return read_tables(folder, problem)
    raise InputError(
        f"{folder}: holds neither CSV tables nor MIRPLib's files, such as metadata.txt. "
        "Give the folder or the file of one instance."
    )
