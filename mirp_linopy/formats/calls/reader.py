"""From a table of port calls to the DataFrame that checkers replay."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import floor, inf
from pathlib import Path

import pandas as pd
import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import CALL_COLUMNS, table
from mirp_linopy.core.validation import LARGEST_NUMBER
from mirp_linopy.formats.calls.layout import (
    CALLS,
    CLOCK_COLUMNS,
    DATE_COLUMNS,
    NUMBERS,
    SUMMARY,
    SUMMARY_COLUMNS,
    columns_of,
)
from mirp_linopy.formats.tables.cells import (
    Cell,
    CellError,
    as_flag,
    as_text,
    as_whole,
    looks_like_date,
    split_unit,
)
from mirp_linopy.formats.tables.clocks import with_clock
from mirp_linopy.formats.tables.csv_file import read_csv
from mirp_linopy.formats.tables.doubts import doubt_thousands
from mirp_linopy.formats.tables.findings import gathered, note, stop_if_flooded
from mirp_linopy.formats.tables.frames import table_of
from mirp_linopy.formats.tables.headings import Columns
from mirp_linopy.formats.tables.labels import ROUNDING, Calendar, Names
from mirp_linopy.formats.tables.table import (
    FIRST_CELLS,
    UNKNOWN_UNIT,
    Record,
    Table,
    heading,
    in_two_steps,
)
from mirp_linopy.formats.tables.totals import without_totals
from mirp_linopy.formats.tables.values import Values, under_heading
from mirp_linopy.formats.tables.workbook import WORKBOOKS, read_workbook
from mirp_linopy.problems import problem_of

SOLVER_NOISE = 1e-9
# Spreadsheets drop the seconds of a date when they save it as text.
DATE_SLACK_HOURS = 1 / 60


def read_calls(path: Path, instance: xr.Dataset) -> pd.DataFrame:
    """The port calls in a CSV file, or in a workbook's sheet "calls" or its only sheet."""
    return in_two_steps(partial(sheet_in, path), lambda found: CallReader(instance).read(*found))


def sheet_in(path: Path, most: float = inf) -> list[Table]:
    """The one table of calls, up to `most` cells."""
    if path.suffix.lower() not in WORKBOOKS:
        return [read_csv(path, columns_of(), most)]
    sheets = read_workbook(path, lambda name: name == CALLS, most)
    sheets = sheets or [sheet for sheet in read_workbook(path, bool, most) if sheet.rows]
    if len(sheets) != 1:
        raise InputError(f'{path}: has no sheet "{CALLS}". Give the port calls\' sheet that name.')
    return sheets


def conform_calls(calls: object, instance: xr.Dataset, source: str) -> pd.DataFrame:
    """A DataFrame, or rows as dicts, with the columns and types of the instance's problem."""
    sheet = partial(
        sheet_of, list(calls) if isinstance(calls, Iterator) else calls, instance, source
    )
    return in_two_steps(sheet, lambda found: CallReader(instance).read(*found))


def sheet_of(calls: object, instance: xr.Dataset, source: str, most: float = inf) -> list[Table]:
    if isinstance(calls, list | tuple) and not calls:
        calls = table(problem_of(instance).call_columns, [])
    return [table_of(CALLS, source, calls, columns_of(), most=most)]


def stated_horizon(path: Path) -> int | None:
    """The horizon that a plan's workbook was made for. A CSV file states none."""
    if path.suffix.lower() not in WORKBOOKS:
        return None
    for sheet in read_workbook(path, lambda name: name == SUMMARY, FIRST_CELLS):
        for record in sheet.records(Columns(SUMMARY_COLUMNS), []):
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
        self.known = columns_of(tuple(self.columns))
        self.values = Values(self.calendar)
        self.values.amounts.beside_instance()

    def read(self, sheet: Table) -> pd.DataFrame:
        faults = list(sheet.faults)
        for line in sheet.notes:
            note(line)
        records = self.records(sheet, faults)
        if missing := self._missing_columns(sheet):
            faults.append(
                f"{sheet.place}: has no column {', '.join(missing)}. "
                f"Port calls have the columns {', '.join(self.columns)}."
            )
        rows, pins = [], any("pinned" in record.columns for record in records)
        columns = [name for name in self.columns if name not in missing] + ["pinned"] * pins
        for record in records:
            row = []
            for column in columns:
                dated = record[column] is None and DATE_COLUMNS.get(column) in record.columns
                given = DATE_COLUMNS[column] if dated else column
                try:
                    row.append(self._value(record, column, given))
                except CellError as error:
                    given = error.column if isinstance(error, _DateError) else given
                    faults.append(f"{record.where(given)}: {given} {error}")
            rows.append(row)
            stop_if_flooded(faults, sheet.place)
        self.values.amounts.settle(faults)
        if faults:
            raise InputError(*gathered(faults))
        if records:
            doubt_thousands(records, "quantity", NUMBERS["quantity"])
        at = columns.index("quantity")
        for row in rows:
            row[at] = self.values.amounts.converted(row[at])  # type: ignore[arg-type]
        return table(tuple(columns), rows)

    def records(self, sheet: Table, faults: list[str]) -> list[Record]:
        """The rows that are calls, with each time of day joined to its date."""
        records = without_totals(sheet.records(self.known, faults), self.names, self._is_name)
        for column, clock in CLOCK_COLUMNS.items():
            headed, date = records[0].columns if records else {}, DATE_COLUMNS[column]
            if clock in headed and date in headed:
                records = with_clock(records, date, clock, date, faults)
            elif clock in headed and column in headed:
                faults.append(f"{sheet.place}: has both {column} and {clock}. Keep one.")
            elif clock in headed:
                columns = {column if name == clock else name: at for name, at in headed.items()}
                units = {**records[0].units, column: records[0].unit(clock)}
                records = [replace(record, columns=columns, units=units) for record in records]
        return records

    def _is_name(self, record: Record, key: str) -> bool:
        return self.names[key].find(str(record[key])) is not None

    def name(self, column: str, cell: Cell) -> str:
        return self.names[column].require(cell)

    def _missing_columns(self, sheet: Table) -> list[str]:
        headed = sheet.headed(self.known)
        return [
            column
            for column in self.columns
            if not headed & {column, DATE_COLUMNS.get(column), CLOCK_COLUMNS.get(column)}
            and self._is_a_choice(column)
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
        cell = record[given]
        if column == "pinned":
            return cell is not None and as_flag(cell)
        if cell is None:
            return self._blank(record, column)
        if column in self.names:
            return self.name(column, cell)
        if record.unit(given) == UNKNOWN_UNIT:
            return 0.0
        if column not in DATE_COLUMNS:
            number = self._number(record, column)
        else:
            number = self._time(record, column, given)
            if self.takes_the_past and -LARGEST_NUMBER < number < 0:
                return number
        if number < -SOLVER_NOISE:
            unsigned = "Leave out the sign: the port's role says whether it is discharged."
            mend = unsigned if column == "quantity" else "The plan begins at period 0."
            raise CellError(f"{as_text(cell)} is below zero. {mend}")
        if not number <= LARGEST_NUMBER:
            raise CellError(f"{as_text(cell)} is too large to compute with. Correct it.")
        return max(number, 0)

    def _blank(self, record: Record, column: str) -> str:
        if column == "mode":  # Whether the leg needs one is for the checker to say.
            return ""
        idle = False
        with suppress(CellError):
            idle = record.table.notation.number(split_unit(record["quantity"])[0]) == 0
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

    def _number(self, record: Record, column: str) -> float:
        cell, place = record[column], partial(record.where, column)
        value = self.values.read(
            NUMBERS[column], cell, record.table.notation, place, record.unit(column)
        )
        assert not isinstance(value, str)
        return value

    def _time(self, record: Record, column: str, given: str) -> float:
        """A date with a time of day stands for its period, where periods are whole."""
        dated, is_whole = DATE_COLUMNS[column], CALL_COLUMNS[column] is int
        by_date = None if record[dated] is None else self._by_date(record, dated, is_whole)
        if given == dated and by_date is not None:
            return by_date
        if looks_like_date(record[column]):
            moment = self._by_date(record, column, is_whole)
        else:
            moment = self._number(record, column)
            moment = as_whole(moment) if is_whole else moment
        hours = 0 if by_date is None else abs(by_date - moment) * self.calendar.period_hours
        if hours > DATE_SLACK_HOURS:
            raise CellError(
                f"is {moment:g}, but {dated} {as_text(record[dated])} makes it {by_date:g}. "
                "Clear the one that you did not change."
            )
        return moment

    def _by_date(self, record: Record, column: str, is_whole: bool) -> float:
        notation, _ = under_heading(record.table.notation, record.unit(column))
        try:
            moment = self.calendar.periods_until(notation.date(record[column]))
        except CellError as error:
            raise _DateError(column, error) from None
        slack = ROUNDING + DATE_SLACK_HOURS / self.calendar.period_hours / 2
        return floor(moment + slack) if is_whole else moment


class _DateError(CellError):
    """A fault of the date, which is not to be blamed on the period beside it."""

    def __init__(self, column: str, error: CellError) -> None:
        super().__init__(*error.args)
        self.column = column
