"""Port calls that were planned before the instance changed.

Such a table has no instance of its own. Where it gives both periods and dates, they tell when its
period 0 was. Each function returns the instance as it then ran, and the calls.
"""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from math import ceil
from pathlib import Path
from statistics import median_low

import pandas as pd
import xarray as xr

from mirp_linopy.formats.calls.layout import DATE_COLUMNS
from mirp_linopy.formats.calls.reader import (
    DATE_SLACK_HOURS,
    CallReader,
    sheet_in,
    sheet_of,
    stated_horizon,
)
from mirp_linopy.formats.tables.cells import Cell, CellError, as_text
from mirp_linopy.formats.tables.findings import without_notes
from mirp_linopy.formats.tables.table import Table, in_two_steps


def read_earlier(path: Path, instance: xr.Dataset) -> tuple[xr.Dataset, pd.DataFrame]:
    horizon = stated_horizon(path)
    return in_two_steps(partial(sheet_in, path), lambda found: _read(found[0], instance, horizon))


def conform_earlier(
    calls: object, instance: xr.Dataset, source: str
) -> tuple[xr.Dataset, pd.DataFrame]:
    return _read(sheet_of(calls, instance, source)[0], instance, None)


def _read(
    sheet: Table, instance: xr.Dataset, horizon: int | None
) -> tuple[xr.Dataset, pd.DataFrame]:
    reader = _EarlierReader(instance)
    origin, calendar = reader.origin(sheet), reader.calendar
    instance = instance.assign(horizon=horizon or ceil(int(instance.horizon) - origin))
    if origin:
        began = datetime.fromisoformat(calendar.start_date)
        began += timedelta(minutes=round(60 * origin * calendar.period_hours))
        instance = instance.assign(start_date=began.isoformat())
    return instance, _EarlierReader(instance).read(sheet)


class _EarlierReader(CallReader):
    """It takes names that the instance lacks, and times before its start."""

    takes_the_past = True

    def name(self, column: str, cell: Cell) -> str:
        return self.names[column].find(as_text(cell)) or as_text(cell)

    def origin(self, sheet: Table) -> float:
        """The instance's moment at the table's period 0, by most of its rows."""
        origins = []
        with without_notes():
            records = self.records(sheet, [])
        for record in records:
            for column in DATE_COLUMNS.keys() & self.columns:
                period, date = record[column], record[DATE_COLUMNS[column]]
                if period is not None and date is not None:
                    with suppress(CellError):  # `read` tells of it.
                        moment = self.calendar.periods_until(sheet.notation.date(date))
                        origins.append(moment - self.calendar.moment(period, sheet.notation))
        origin = median_low(origins or [0.0])
        is_whole = abs(origin - round(origin)) * self.calendar.period_hours <= DATE_SLACK_HOURS
        return round(origin) if is_whole else origin
