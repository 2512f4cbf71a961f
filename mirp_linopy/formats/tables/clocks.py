"""A date in one column with its time of day in another."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time, timedelta

from mirp_linopy.formats.tables.cells import Cell, CellError, as_hours, as_text
from mirp_linopy.formats.tables.table import Record, Row
from mirp_linopy.formats.tables.values import under_heading


def with_clock(
    records: Sequence[Record], date: str, clock: str, into: str, faults: list[str]
) -> list[Record]:
    """`records` with the columns `date` and `clock` made one, under the name `into`."""
    joined = []
    for record in records:
        if date not in record.columns:
            joined.append(record)
            continue
        cells = [*record.row.cells, *[None] * (record.columns[date] + 1 - len(record.row.cells))]
        try:
            cells[record.columns[date]] = _moment(record, date, clock)
        except CellError as error:
            faults.append(f"{record.where(date)}: {date} {error}")
        columns = {name: at for name, at in record.columns.items() if name not in (date, clock)}
        columns[into] = record.columns[date]
        row = Row(record.row.number, cells, record.row.lines)
        units = {**record.units, into: record.unit(date)}
        joined.append(replace(record, row=row, columns=columns, units=units))
    return joined


def _moment(record: Record, date: str, clock: str) -> Cell:
    if record[clock] is None or record[date] is None:
        return record[clock] if record[date] is None else record[date]
    notation, _ = under_heading(record.table.notation, record.unit(date))
    day, hours = notation.date(record[date]), as_hours(record[clock])
    if hours is None or hours > 24 or day.time() != time():
        raise CellError(
            f'"{as_text(record[date])}" and {clock} "{as_text(record[clock])}" are not a day and '
            "a time of day. Clear one, or write them as 2027-01-31 and 06:00."
        )
    return day + timedelta(hours=hours)
