"""From a table of port calls to the DataFrame that checkers replay."""

from contextlib import suppress
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import CALL_COLUMNS, table
from mirp_linopy.core.validation import LARGEST_NUMBER
from mirp_linopy.formats.calls.layout import CALLS, DATE_COLUMNS, SUMMARY, SUMMARY_COLUMNS
from mirp_linopy.formats.tables.cells import Cell, CellError, as_flag, as_text, as_whole
from mirp_linopy.formats.tables.csv_file import read_csv
from mirp_linopy.formats.tables.frames import table_of
from mirp_linopy.formats.tables.labels import Calendar, Names
from mirp_linopy.formats.tables.table import (
    MOST_TITLE_ROWS,
    Record,
    Table,
    header_position,
    heading,
)
from mirp_linopy.formats.tables.workbook import read_workbook
from mirp_linopy.problems import problem_of

WORKBOOKS = (".xlsx", ".xlsm")
SOLVER_NOISE = 1e-9
# Spreadsheets drop the seconds of a date when they save it as text.
DATE_SLACK_HOURS = 1 / 60


def read_calls(path: Path, instance: xr.Dataset) -> pd.DataFrame:
    """The port calls in a CSV file, or in a workbook's sheet "calls" or its only sheet."""
    return CallReader(instance).read(sheet_in(path))


def sheet_in(path: Path) -> Table:
    if path.suffix.lower() not in WORKBOOKS:
        return read_csv(path, {*CALL_COLUMNS, *DATE_COLUMNS.values()})
    sheets = read_workbook(path, lambda name: name == CALLS)
    sheets = sheets or [sheet for sheet in read_workbook(path, bool) if sheet.rows]
    if len(sheets) != 1:
        raise InputError(f'{path}: has no sheet "{CALLS}". Give the port calls\' sheet that name.')
    return sheets[0]


def conform_calls(calls: object, instance: xr.Dataset, source: str) -> pd.DataFrame:
    """A DataFrame, or rows as dicts, with the columns and types of the instance's problem."""
    return CallReader(instance).read(sheet_of(calls, instance, source))


def sheet_of(calls: object, instance: xr.Dataset, source: str) -> Table:
    if isinstance(calls, list | tuple) and not calls:
        calls = table(problem_of(instance).call_columns, [])
    return table_of(CALLS, source, calls, {*CALL_COLUMNS, *DATE_COLUMNS.values()})


def stated_horizon(path: Path) -> int | None:
    """The horizon that a plan's workbook was made for. A CSV file states none."""
    if path.suffix.lower() not in WORKBOOKS:
        return None
    for sheet in read_workbook(path, lambda name: name == SUMMARY):
        for record in sheet.records(SUMMARY_COLUMNS, []):
            if heading(record["item"]) == "horizon":
                try:
                    return as_whole(sheet.notation.number(record["value"]))
                except CellError as error:
                    raise InputError(f"{record.where('value')}: horizon {error}") from None
    return None


class CallReader:
    """Reads rows of calls against one instance."""

    takes_the_past = False

    def __init__(self, instance: xr.Dataset) -> None:
        self.columns = problem_of(instance).call_columns
        self.names = {
            column: Names(column, map(str, instance.indexes.get(column, ())))
            for column in self.columns
            if CALL_COLUMNS[column] is str
        }
        capacity = field_values(instance, "compartment_capacity")
        lacking = (capacity == 0).all(set(capacity.dims) - {"vessel"})
        self.single_hold = set(instance.vessel.values[lacking.broadcast_like(instance.vessel)])
        start, hours = (field_values(instance, name) for name in ("start_date", "period_hours"))
        self.calendar = Calendar(start.item(), float(hours))
        dates = [DATE_COLUMNS[column] for column in self.columns if column in DATE_COLUMNS]
        self.known = [*self.columns, *dates, "pinned"]

    def read(self, sheet: Table) -> pd.DataFrame:
        faults: list[str] = []
        records = list(sheet.records(self.known, faults))
        missing = self._missing_columns(sheet, self.known)
        if missing:
            raise InputError(
                *faults,
                f"{sheet.place}: has no column {', '.join(missing)}. "
                f"Port calls have the columns {', '.join(self.columns)}.",
            )
        rows, pins = [], any("pinned" in record.columns for record in records)
        columns = (*self.columns, "pinned") if pins else self.columns
        for record in records:
            row = []
            for column in columns:
                dated = record[column] is None and DATE_COLUMNS.get(column) in record.columns
                given = DATE_COLUMNS[column] if dated else column
                try:
                    row.append(self._value(record, column, given))
                except CellError as error:
                    faults.append(f"{record.where(given)}: {given} {error}")
            rows.append(row)
        if faults:
            raise InputError(*faults)
        return table(columns, rows)

    def name(self, column: str, cell: Cell) -> str:
        return self.names[column].require(cell)

    def _missing_columns(self, sheet: Table, known: list[str]) -> list[str]:
        top = [row.cells for row in sheet.rows[:MOST_TITLE_ROWS]]
        start = header_position(top, known)
        headed = set() if start is None else set(map(heading, top[start]))
        return [
            column
            for column in self.columns
            if not headed & {column, DATE_COLUMNS.get(column)} and self._is_a_choice(column)
        ]

    def _is_a_choice(self, column: str) -> bool:
        if column in ("product", "compartment", "mode"):
            return len(self.names[column].positions) > 1
        return True

    def _only_name(self, column: str) -> str | None:
        """The product or the compartment, if there is no choice."""
        if column in ("product", "compartment") and len(self.names[column].positions) == 1:
            return next(iter(self.names[column].positions))
        return None

    def _value(self, record: Record, column: str, given: str) -> str | float:
        cell, notation = record[given], record.table.notation
        if column == "pinned":
            return cell is not None and as_flag(cell)
        if cell is None:
            return self._blank(record, column)
        if column in self.names:
            return self.name(column, cell)
        if column not in DATE_COLUMNS:
            number = notation.number(cell)
        else:
            number = self._time(record, column, given)
            if self.takes_the_past and -LARGEST_NUMBER < number < 0:
                return number
        if number < -SOLVER_NOISE:
            mend = "Use 0 or more." if column == "quantity" else "The plan begins at period 0."
            raise CellError(f"{as_text(cell)} is below zero. {mend}")
        if not number <= LARGEST_NUMBER:
            raise CellError(f"{as_text(cell)} is too large to compute with. Correct it.")
        return max(number, 0)

    def _blank(self, record: Record, column: str) -> str:
        if column == "mode":  # Whether the leg needs one is for the checker to say.
            return ""
        idle = False
        with suppress(CellError):
            idle = record.table.notation.number(record["quantity"]) == 0
        with suppress(CellError):
            vessel = self.names["vessel"].find(as_text(record["vessel"]))
            if column == "compartment" and (vessel is None or vessel in self.single_hold):
                return ""
        if idle and column == "compartment":  # Naming one would add its set-up to the call.
            return ""
        if name := self._only_name(column):
            return name
        if idle and column == "product":
            return ""
        raise CellError("is missing. Fill it in, or remove the row.")

    def _time(self, record: Record, column: str, given: str) -> float:
        notation, dated = record.table.notation, DATE_COLUMNS[column]
        read = self.calendar.period if CALL_COLUMNS[column] is int else self.calendar.moment
        moment = read(notation.date(record[dated]) if given == dated else record[given], notation)
        if given == column and record[dated] is not None:
            by_date = self.calendar.periods_until(notation.date(record[dated]))
            if abs(by_date - moment) * self.calendar.period_hours > DATE_SLACK_HOURS:
                raise CellError(
                    f"is {moment:g}, but {dated} {as_text(record[dated])} makes it {by_date:g}. "
                    "Clear the one that you did not change."
                )
        return moment
