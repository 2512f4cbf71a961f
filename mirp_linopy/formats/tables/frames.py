"""Tables as Python holds them: DataFrames, lists of dicts, and dicts of columns."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from math import inf
from numbers import Integral, Real
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import Cell, Unreadable, as_cell
from mirp_linopy.formats.tables.headings import Columns
from mirp_linopy.formats.tables.layout import (
    KNOWN_SETTINGS,
    LIST_SETTINGS,
    SETTING_COLUMNS,
    SETTINGS,
    TABLES,
    columns_of,
)
from mirp_linopy.formats.tables.reader import instance_of
from mirp_linopy.formats.tables.settings import HEADER, setting_named
from mirp_linopy.formats.tables.synonyms import TABLE_NAMES
from mirp_linopy.formats.tables.table import (
    Row,
    Sheet,
    Table,
    cell_at,
    in_two_steps,
    is_remark,
    require_cells,
)
from mirp_linopy.formats.tables.writer import sheets_of
from mirp_linopy.formats.text import fold

# What stands for the file, in messages and as the default name.
SOURCE = "instance"
NOT_ONE_VALUE = Unreadable("holds several values. Give one, in a row of a table for each.")
DURATION = Unreadable("is a length of time. Give it as a number, in the field's unit.")
# The heading that pandas gives a column that had none in its file.
NO_HEADING = re.compile(r"Unnamed: \d+")
LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True, eq=False)
class FrameTable(Table):
    """A table whose places are those that pandas shows. Row 0 is its header."""

    row_names: Sequence[str] = ()

    def where(self, row: Row, column: int | None = None) -> str:
        name = "" if column is None else cell_at(self.rows[0], column)
        parts = (self.place, self.row_names[row.number], f'column "{name}"' if name else "")
        return ", ".join(filter(None, parts))


@dataclass(frozen=True, eq=False)
class _Settings(Table):
    """Settings given by name. Messages name the setting, so its place needs no row."""

    def where(self, row: Row, column: int | None = None) -> str:
        return self.place


def frames_of(instance: xr.Dataset) -> dict[str, pd.DataFrame]:
    """The tables of an instance by name, as a workbook has them."""
    return {sheet.name: _frame(sheet) for sheet in sheets_of(instance, instance.attrs["name"])}


def instance_from(given: Mapping[Any, Any], problem: str | None = None) -> xr.Dataset:
    """The validated instance in tables and single settings, which override the settings table."""
    given = {key: list(v) if isinstance(v, Iterator) else v for key, v in given.items()}
    return in_two_steps(
        partial(_tables, given), lambda tables: instance_of(tables, SOURCE, problem)
    )


def _tables(given: Mapping[Any, Any], most: float) -> list[Table]:
    tables, keywords = list[Table](), {}
    for key, value in given.items():
        name = fold(str(key))
        if value is None or is_remark(name):
            continue
        if name in TABLES or (name not in KNOWN_SETTINGS and _is_several(value)):
            tables.append(_instance_table(str(key), value, most))
        else:
            keywords[key] = value
    overridden = {found.name for key in keywords if (found := setting_named(str(key)))}
    _refuse_outranked(overridden & FIELDS.keys(), tables)
    tables = [_without(t, overridden) if fold(t.name) == SETTINGS else t for t in tables]
    if keywords:
        tables.append(_settings(keywords, "keywords"))
    return tables


def table_of(
    name: str, place: str, given: Any, known: Columns, key: str = "", most: float = inf
) -> Table:
    """`given`, in any usual shape, as a table. Rows that come under a name have it as `key`."""
    frame = _as_frame(given, place, known, key)
    require_cells(frame.size, place)
    if is_cut := frame.size > most:
        frame = frame.head(int(most) // frame.shape[1] + 1)
    columns = [*_index_columns(frame, known, key), *frame.items()]
    header = [None if NO_HEADING.fullmatch(str(head)) else str(head) for head, _ in columns]
    cells = zip(*(map(_cell, values.array) for _, values in columns), strict=True)
    rows = [Row(number, row) for number, row in enumerate([tuple(header), *cells])]
    table = FrameTable.of(name, place, rows, usual_mark=".", is_cut=is_cut)
    return replace(table, row_names=["", *_row_names(frame.index)])


def _frame(sheet: Sheet) -> pd.DataFrame:
    if sheet.name == SETTINGS:
        names = [str(row[0]) for row in sheet.rows]
        values = [_column(str(name), [value]).tolist()[0] for name, value, *_ in sheet.rows]
        columns = (pd.Series(names), pd.Series(values, dtype=object))
        return pd.DataFrame(dict(zip(SETTING_COLUMNS, columns, strict=True)))
    return pd.DataFrame(
        {name: _column(name, [row[i] for row in sheet.rows]) for i, name in enumerate(sheet.header)}
    )


def _column(name: str, cells: list[Any]) -> pd.Series:
    """Counts and flags get the types of pandas that allow a blank."""
    given = [cell for cell in cells if cell is not None]
    counts = name not in FIELDS or FIELDS[name].kind == "integer"
    if given and all(isinstance(cell, bool) for cell in given):
        return pd.Series(cells, dtype="boolean")
    if given and counts and all(isinstance(cell, float) and cell.is_integer() for cell in given):
        return pd.Series(cells, dtype="Int64")
    return pd.Series(cells)


def _instance_table(name: str, given: Any, most: float) -> Table:
    place = f'table "{name}"'
    if fold(name) != SETTINGS:
        table = TABLE_NAMES.get(fold(name), fold(name))
        keys = TABLES.get(table, ())
        key = keys[0] if len(keys) == 1 else "port" * (table in ("legs", "stocks") or not keys)
        return table_of(name, place, given, columns_of(table if keys else "legs"), key, most)
    if isinstance(given, pd.DataFrame) and len(given) == 1 and "value" not in _headings(given):
        given = {setting: values.iloc[0] for setting, values in given.items()}
    if isinstance(given, Mapping | pd.Series) and "value" not in _headings(given):
        return _settings(given, place)
    return table_of(name, place, given, HEADER, "setting", most)


def _settings(values: Any, place: str) -> Table:
    pairs = [
        SETTING_COLUMNS,
        *((str(name), _setting(str(name), value)) for name, value in values.items()),
    ]
    return _Settings.of(SETTINGS, place, (Row(*row) for row in enumerate(pairs)), usual_mark=".")


def _setting(name: str, value: Any) -> Cell:
    is_list = fold(name) in LIST_SETTINGS and _is_several(value)
    return _cell(", ".join(map(str, value)) if is_list else value)


def _refuse_outranked(keywords: set[str], tables: list[Table]) -> None:
    """A keyword looks as if it replaced a column, but the column is more specific and would win."""
    for table in (table for table in tables if keywords and fold(table.name) != SETTINGS):
        name = TABLE_NAMES.get(fold(table.name), fold(table.name))
        records = table.records(columns_of(name if name in TABLES else "legs"), [])
        filled = {name for row in records for name in row.columns if row[name] is not None}
        for name in sorted(keywords & filled):
            raise InputError(
                f"keywords: {name} is also given in {table.place}, whose values would win. Change "
                'or drop that column. To fill only its blanks, use the table "settings".'
            )


def _without(settings: Table, names: Collection[str]) -> Table:
    records = settings.records(HEADER, [])
    found = ((record.row.number, setting_named(record["setting"])) for record in records)
    dropped = {number for number, setting in found if setting and setting.name in names}
    return replace(settings, rows=[row for row in settings.rows if row.number not in dropped])


def _as_frame(given: Any, place: str, known: Columns, key: str) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if isinstance(given, pd.Series):
        is_column = known.find(str(given.name))
        return given.to_frame() if is_column else _as_frame(given.to_dict(), place, known, key)
    if isinstance(given, Mapping):
        return _of_mapping(given, place, known)
    if hasattr(given, "to_dicts"):  # A DataFrame of polars.
        given = given.to_dicts()
    if _is_several(given):
        rows = [row.to_dict() if isinstance(row, pd.Series) else row for row in given]
        if all(isinstance(row, Mapping) for row in rows):
            return pd.DataFrame(list(map(dict, rows)), dtype=object)
        if key and not any(map(_is_several, rows)):
            return pd.DataFrame({key: rows}, dtype=object)
    raise InputError(
        f"{place}: is not a table. Give a DataFrame, a list with a dict for each row, or a dict "
        "with a list for each column."
    )


def _of_mapping(given: Mapping[Any, Any], place: str, known: Columns) -> pd.DataFrame:
    """Rows by their name, one row, or columns, among which a single value holds for every row."""
    by_row = all(isinstance(row, Mapping) for row in given.values())
    if by_row and not all(known.find(str(name)) for name in given):
        return pd.DataFrame(list(map(dict, given.values())), list(given), dtype=object)
    if not any(map(_is_several, given.values())):
        return pd.DataFrame([dict(given)], dtype=object)
    try:
        return pd.DataFrame(dict(given))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{place}: its columns make no table ({error}). Give each as a list, all of one length."
        ) from None


def _index_columns(frame: pd.DataFrame, known: Columns, key: str) -> list[tuple[str, Any]]:
    """The levels of the index that stand for a column which the frame lacks."""
    index, names = frame.index, list(frame.index.names)
    if names == [None] and not pd.api.types.is_numeric_dtype(index):
        names = [key]
    taken = {found.name for name in frame if (found := known.find(str(name)))}
    return [
        (str(name), index.get_level_values(level))
        for level, name in enumerate(names)
        if (found := known.find(str(name))) and found.name not in taken
    ]


def _row_names(index: pd.Index) -> list[str]:
    if not index.is_unique:
        return [f"row at position {position}" for position in range(len(index))]
    return [f'row "{label}"' if isinstance(label, str) else f"row {label}" for label in index]


def _headings(given: Any) -> set[str]:
    return {fold(str(name)) for name, _ in given.items()}


def _is_several(value: Any) -> bool:
    single = isinstance(value, str | bytes | PathLike) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not single


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return as_cell(str.__str__(value))
    if type(value) is float:
        return None if value != value else value
    if _is_several(value):
        return NOT_ONE_VALUE
    if isinstance(value, np.ndarray | xr.DataArray):
        return _cell(np.asarray(value)[()])
    if pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, timedelta | np.timedelta64):
        return DURATION
    if isinstance(value, date | np.datetime64 | pd.Period):
        return _moment(value)
    if isinstance(value, Integral) and abs(int(value)) > LARGEST_EXACT_INTEGER:
        return str(value)  # It may be a name, which must keep every digit.
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))  # 0.1 as it was typed, not 0.10000000149.
    return float(value) if isinstance(value, Real | Decimal) else as_cell(value)


def _moment(value: Any) -> datetime:
    if isinstance(value, pd.Period):
        value = value.start_time
    if isinstance(value, np.datetime64 | pd.Timestamp):
        return pd.Timestamp(value).to_pydatetime(warn=False)
    return value if isinstance(value, datetime) else datetime.combine(value, time())
