"""Tables of results, as sheets for a CSV file or a workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import dates
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.cells import Cell, as_cell
from mirp_linopy.formats.tables.csv_file import write_csv
from mirp_linopy.formats.tables.layout import SETTINGS
from mirp_linopy.formats.tables.table import Sheet
from mirp_linopy.formats.tables.workbook import read_workbook, write_workbook


def sheet_of(name: str, frame: pd.DataFrame, meanings: Mapping[str, str] | None = None) -> Sheet:
    rows = [list(map(_cell, row)) for row in frame.astype(object).to_numpy().tolist()]
    return Sheet(name, list(frame), rows, dict(meanings or {}))


def with_dates(
    instance: xr.Dataset, frame: pd.DataFrame, columns: Mapping[str, str]
) -> pd.DataFrame:
    """If the instance has dates, each of `columns` is followed by its dates, under a new name."""
    frame = frame.copy()
    for column, name in columns.items():
        if column in frame and (dated := dates(instance, frame[column])) is not None:
            frame.insert(list(frame).index(column) + 1, name, dated.tz_localize(None))
    return frame


def write_sheets(sheets: Sequence[Sheet], path: Path) -> None:
    """A workbook gets them all, and a CSV file the first."""
    if path.suffix.lower() == ".csv":
        with atomic_file(path) as staged:
            write_csv(sheets[0], staged)
    else:
        spare_instance(path)
        write_workbook(sheets, path)


def spare_instance(path: Path) -> None:
    """Refuse to write results over the workbook of an instance."""
    try:
        holds_instance = path.is_file() and read_workbook(path, lambda name: name == SETTINGS)
    except InputError:  # It is no workbook, and is replaced like any other file.
        return
    if holds_instance:
        raise InputError(f"{path}: holds an instance, which would be lost. Name another file.")


def _cell(value: object) -> Cell:
    if pd.isna(value):
        return None
    return value.to_pydatetime() if isinstance(value, pd.Timestamp) else as_cell(value)
