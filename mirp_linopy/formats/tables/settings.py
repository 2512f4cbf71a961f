"""The table of settings, which says how to read the others."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from mirp_linopy.core.errors import suggest
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.formats.tables.cells import (
    Cell,
    CellError,
    Notation,
    as_flag,
    as_text,
    looks_like_date,
)
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.layout import SETTING_COLUMNS
from mirp_linopy.formats.tables.table import Record, Table, heading, is_remark
from mirp_linopy.formats.text import fold

KNOWN_SETTINGS = ("name", "problem", *FIELDS)


def read_settings(tables: Iterable[Table], faults: list[str]) -> dict[str, Record]:
    """The row of each setting that has a value. Any field may be one, and then holds for all."""
    settings: dict[str, Record] = {}
    for record in (row for table in tables for row in table.records(SETTING_COLUMNS, faults)):
        name, where = heading(record["setting"]), record.where("setting")
        if is_remark(name):
            continue
        if name not in KNOWN_SETTINGS:
            faults.append(f'{where}: "{name}" is not a setting. {suggest(name, KNOWN_SETTINGS)}')
        elif name in settings:
            faults.append(f"{where}: {name} is set twice. Remove one.")
        elif record["value"] is not None:
            settings[name] = record
    return settings


def field_value(field: Field, cell: Cell, notation: Notation, calendar: Calendar) -> float | str:
    """What a cell says for `field`. Whether that is in range is for validation to say."""
    if field.name == "start_date":
        return _date_text(cell, notation)
    if field.is_text:
        text = as_text(cell)
        return next((choice for choice in field.choices if fold(choice) == fold(text)), text)
    if field.kind == "flag":
        return as_flag(cell)
    if field.name == "latest":
        return _last_period(cell, notation, calendar)
    if field.is_moment:
        return calendar.moment(cell, notation)
    return notation.number(cell, percent=field.unit in ("share", "factor"))


def _last_period(cell: Cell, notation: Notation, calendar: Calendar) -> float:
    if looks_like_date(cell):
        return float(calendar.last_period(cell, notation))
    return calendar.moment(cell, notation)


def _date_text(cell: Cell, notation: Notation) -> str:
    if isinstance(cell, str):
        with suppress(ValueError):
            datetime.fromisoformat(cell)
            return cell
    if isinstance(cell, float):
        raise CellError(f"{as_text(cell)} is a number. Format it as a date, or type 2027-01-31.")
    return as_text(notation.date(cell))
