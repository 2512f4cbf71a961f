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
from mirp_linopy.formats.tables.cells import CellError, as_text, as_whole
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
    if path.suffix.lower() not in WORKBOOKS:
        return _Calls(instance).read(read_csv(path, {*CALL_COLUMNS, *DATE_COLUMNS.values()}))
    sheets = read_workbook(path, lambda name: name == CALLS)
    sheets = sheets or [sheet for sheet in read_workbook(path, bool) if sheet.rows]
    if len(sheets) != 1:
        raise InputError(f'{path}: has no sheet "{CALLS}". Give the port calls\' sheet that name.')
    return _Calls(instance).read(sheets[0])


def conform_calls(calls: object, instance: xr.Dataset, source: str) -> pd.DataFrame:
    """A DataFrame, or rows as dicts, with the columns and types of the instance's problem."""
    if isinstance(calls, list | tuple) and not calls:
        return table(problem_of(instance).call_columns, [])
    known = {*CALL_COLUMNS, *DATE_COLUMNS.values()}
    return _Calls(instance).read(table_of(CALLS, source, calls, known))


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


class _Calls:
    """Reads rows of calls against one instance."""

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

    def read(self, sheet: Table) -> pd.DataFrame:
        dates = [DATE_COLUMNS[column] for column in self.columns if column in DATE_COLUMNS]
        known = [*self.columns, *dates]
        faults: list[str] = []
        records = sheet.records(known, faults)
        missing = self._missing_columns(sheet, known)
        if missing:
            raise InputError(
                *faults,
                f"{sheet.place}: has no column {', '.join(missing)}. "
                f"Port calls have the columns {', '.join(self.columns)}.",
            )
        rows = []
        for record in records:
            row = []
            for column in self.columns:
                dated = record[column] is None and DATE_COLUMNS.get(column) in record.columns
                given = DATE_COLUMNS[column] if dated else column
                try:
                    row.append(self._value(record, column, given))
                except CellError as error:
                    faults.append(f"{record.where(given)}: {given} {error}")
            rows.append(row)
        if faults:
            raise InputError(*faults)
        return table(self.columns, rows)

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
        if cell is None:
            return self._blank(record, column)
        if column in self.names:
            return self.names[column].require(cell)
        if column not in DATE_COLUMNS:
            number = notation.number(cell)
        else:
            number = self._time(record, column, given)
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
