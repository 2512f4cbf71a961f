"""A table of ports on its own: their names and coordinates."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import CellError, as_text
from mirp_linopy.formats.tables.degrees import HEMISPHERE
from mirp_linopy.formats.tables.files import holds_tables, tables_in
from mirp_linopy.formats.tables.findings import note, without_notes
from mirp_linopy.formats.tables.frames import table_of
from mirp_linopy.formats.tables.gathering import meant_table
from mirp_linopy.formats.tables.keys import require_few
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.layout import SETTINGS, columns_of
from mirp_linopy.formats.tables.table import UNKNOWN_UNIT, Record, Table, in_two_steps
from mirp_linopy.formats.tables.totals import without_totals
from mirp_linopy.formats.tables.values import Values

COORDINATES = ("latitude", "longitude")
COLUMNS = columns_of("ports", COORDINATES)


def holds_only_ports(path: Path) -> bool:
    """Whether `path` has tables, but not those that would make it an instance."""
    with without_notes():
        tables = tables_in(path, most=1) if holds_tables(path) else []
    return bool(tables) and not set(map(meant_table, tables)) & {SETTINGS, "vessels"}


def read_ports(source: Path | pd.DataFrame) -> xr.Dataset:
    """`latitude` and `longitude` by `port`, from the table "ports" or the only table."""
    if isinstance(source, Path):
        return in_two_steps(partial(tables_in, source), partial(_ports, str(source)))
    table = partial(table_of, "ports", 'table "ports"', source, COLUMNS, "port")
    return in_two_steps(lambda most: [table(most)], partial(_ports, "ports"))


def _ports(source: str, tables: Sequence[Table]) -> xr.Dataset:
    tables = [table for table in tables if table.rows or table.faults]
    tables = [table for table in tables if meant_table(table) == "ports"] or tables
    if len(tables) != 1:
        raise InputError(f'{source}: has no table "ports". Give the table of ports that name.')
    (table,) = tables
    for line in table.notes:
        note(line)
    faults = list(table.faults)
    records = table.records(COLUMNS, faults)
    if missing := [name for name in ("port", *COORDINATES) if name not in table.headed(COLUMNS)]:
        raise InputError(*faults, f'{table.place}: has no column "{missing[0]}". Add it.')
    faults = [fault for fault in faults if '" is not a column.' not in fault]
    faults += _lost_hemispheres(records)
    records = without_totals(records, ["port"], _has_a_position)
    require_few("port", records)
    values, points = Values(Calendar("", 24)), dict[str, list[float]]()
    for record in records:
        point = []
        for column in ("port", *COORDINATES):
            try:
                point.append(_cell(record, column, values))
                if column == "port" and point[0] in points:
                    raise CellError(f'"{point[0]}" is named twice. Rename or remove one.')
            except CellError as error:
                faults.append(f"{record.where(column)}: {column} {error}")
        points[str(point[0]) if point else ""] = point[1:]  # type: ignore[assignment]
    if faults or not points:
        raise InputError(*faults or [f"{table.place}: lists no ports. Add a row for each."])
    found = {name: ("port", [p[i] for p in points.values()]) for i, name in enumerate(COORDINATES)}
    return xr.Dataset(found, {"port": list(points), "to_port": list(points)}, {"name": "ports"})


def _lost_hemispheres(records: Sequence[Record]) -> list[str]:
    """Other columns are passed over, but one of hemispheres holds the signs."""
    cells: dict[int, list[tuple[Record, str]]] = {}
    for record in records:
        for position, cell in enumerate(record.row.cells):
            if isinstance(cell, str) and position not in record.columns.values():
                cells.setdefault(position, []).append((record, cell))
    faults = []
    for position, column in cells.items():
        if all(re.fullmatch(HEMISPHERE, text, re.IGNORECASE) for _, text in column):
            for record, text in column:
                name = {"S": "latitude", "W": "longitude"}.get(text[0].upper(), "")
                if name and re.fullmatch(r"[^-NSEWnsew]+", str(record[name])):
                    faults.append(
                        f'{record.table.where(record.row, position)}: "{text}" is not read. If it '
                        f"is the hemisphere of the {name}, put it after the number, as "
                        f"9.2{text[0].upper()}. If not, remove the column."
                    )
                    break
    return faults


def _has_a_position(record: Record, key: str) -> bool:
    return all(record[name] is not None for name in COORDINATES)


def _cell(record: Record, column: str, values: Values) -> float | str:
    if record[column] is None:
        raise CellError("is blank. Fill it in, or remove the row.")
    if column == "port" or record.unit(column) == UNKNOWN_UNIT:
        return as_text(record[column])
    field, place = FIELDS[column], partial(record.where, column)
    degrees = values.read(field, record[column], record.table.notation, place, record.unit(column))
    if abs(float(degrees)) > field.most:
        swap = ", or swap it with longitude" if column == "latitude" else ""
        raise CellError(
            f"is {degrees:g}, which is beyond {field.most:g} degrees. Correct it{swap}."
        )
    return degrees
