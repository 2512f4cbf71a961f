"""The sheets and columns of an exported plan."""

from mirp_linopy.core.fields import Field
from mirp_linopy.core.plan import CALL_COLUMNS
from mirp_linopy.formats.tables.headings import Columns

CALLS, SUMMARY = "calls", "summary"
SUMMARY_COLUMNS = ("item", "value")
# With a start date, each column of times has one of dates beside it.
DATE_COLUMNS = {"period": "date", "start": "start_date", "departure": "departure_date"}
# A time of day may stand beside the date.
CLOCK_COLUMNS = {"period": "time", "start": "start_time", "departure": "departure_time"}
# The columns of numbers, declared as fields for their units.
NUMBERS = {
    "quantity": Field("quantity", (), "units", "Loaded or discharged."),
    **{name: Field(name, (), "periods", "When it is.") for name in DATE_COLUMNS},
}


def columns_of(names: tuple[str, ...] = tuple(CALL_COLUMNS)) -> Columns:
    """What a table of calls can have, if its problem has the columns `names`."""
    times = [name for name in names if name in DATE_COLUMNS]
    usual = [*names, *map(DATE_COLUMNS.__getitem__, times), "pinned"]
    clocks = [CLOCK_COLUMNS[name] for name in times]
    fields = NUMBERS | {CLOCK_COLUMNS[name]: NUMBERS[name] for name in times}
    return Columns([*usual, *clocks], CALLS, usual, fields=fields)
