"""What a cell says for a field, in the field's own unit."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from math import ceil

from mirp_linopy.core.fields import Field
from mirp_linopy.formats.tables.amounts import Amount, Amounts, Place, rounded
from mirp_linopy.formats.tables.cells import (
    Cell,
    CellError,
    Formatted,
    Notation,
    as_flag,
    as_hours,
    as_text,
    looks_like_date,
    split_unit,
)
from mirp_linopy.formats.tables.degrees import SIGNS, as_degrees, hemisphere_of
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.labels import ROUNDING, Calendar
from mirp_linopy.formats.tables.units import Measure, in_unit, is_unit, measure, unit_mend
from mirp_linopy.formats.text import fold

DATE_LAYOUT = re.compile(r"(date|time|[dmy]{1,4}([ ./-][dmy]{1,4}){2})([ /&]+(time|hh:mm(:ss)?))?")
RUN_TOGETHER = re.compile(r"20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
PLAIN_REMARKS = re.compile(
    r"-?|name|text|id|optional|required|y(es)?(/| or )no?|true/false|0/1|1/0"
)


class Values:
    """Reads cells for fields. Amounts of cargo and money are final once `amounts` is settled."""

    def __init__(self, calendar: Calendar, whole_periods: bool = False) -> None:
        self.calendar, self.whole_periods = calendar, whole_periods
        self.amounts = Amounts()
        self._told = set[tuple[str, str]]()

    def read(
        self, field: Field, cell: Cell, notation: Notation, place: Place, unit: str = ""
    ) -> float | str:
        """`unit` is that of the heading. Whether the value is in range is for validation to say."""
        notation, unit = under_heading(notation, unit)
        if field.name == "start_date":
            return _date_text(cell, notation)
        if field.is_text:
            text = as_text(cell)
            return next((choice for choice in field.choices if fold(choice) == fold(text)), text)
        if field.kind == "flag":
            return as_flag(cell)
        if field.is_moment and looks_like_date(cell):
            return self._moment(field, cell, notation, place)
        if field.is_moment and RUN_TOGETHER.fullmatch(as_text(cell)):
            raise CellError(f"{as_text(cell)} looks like a date. Write it as 2027-01-31.")
        if field.name in SIGNS:
            if isinstance(cell, Formatted) and hemisphere_of(field.name, cell.unit) is None:
                self._doubt_format(field, cell, place)
            return as_degrees(field.name, cell, hemisphere_of(field.name, unit) or 1)
        if (hours := as_hours(cell)) is not None:
            return self._clock(field, as_text(cell), hours)
        value = self._number(field, cell, notation, place, unit)
        self.amounts.enter(field, value, place)
        return self.calendar.moment(value, notation) if field.is_moment else value

    def _number(
        self, field: Field, cell: Cell, notation: Notation, place: Place, unit: str
    ) -> float:
        number, own = split_unit(cell)
        hours, shown = self.calendar.period_hours, isinstance(cell, Formatted)
        # As a format, Mt is mostly tonnes, and is the same factor for all amounts if not.
        found = measure(field, own, hours) if own and not (shown and "Mt" in own) else None
        if shown and own != "%" and not (found and (found.amounts or not _is_multiple(found))):
            found, own = None, self._doubt_format(field, cell, place)
        if own == "%" and not found:
            percent = f"{100 * number:g}%" if isinstance(number, float) else as_text(cell)
            raise CellError(f'"{percent}" is not a number but a percentage. {unit_mend(field)}')
        if own and not found:
            reason = f'is in "{own}", which does not fit' if is_unit(own) else "is not a number"
            raise CellError(f'"{as_text(cell)}" {reason}. {unit_mend(field)}')
        value = notation.number(number, unit_mend(field))
        if shown and own == "%":
            return float(value)
        headed = measure(field, unit, hours) if unit else None
        if found and headed and found != headed and _may_repeat(found, headed, shown):
            if found.top != headed.top or found.rates:
                raise CellError(f'is in "{own}" here, but in "{unit}" by its heading. Keep one.')
            found = headed
        if not (found := found or headed):
            return float(value)
        if not own and found.top and found.top.name == "%" and 0 < value < 1:
            self._tell(
                field,
                "%",
                f"{place()}: {field.heading} {value:g} was read as a percentage, by its heading. "
                f"If it means {100 * value:g} %, write that.",
            )
        if found.times != found.over:
            value = rounded(value * found.times / found.over)
            if shown and not headed:
                self._tell(
                    field,
                    own,
                    f'{place()}: {field.heading} is in "{own}" by its number format, and was '
                    f"converted to {field.unit}.",
                )
        amount = Amount(value)
        amount.units, amount.is_shown = found.amounts, shown and not headed
        return amount if found.amounts else float(value)

    def _moment(self, field: Field, cell: Cell, notation: Notation, place: Place) -> float:
        if field.name == "latest":
            return float(self.calendar.last_period(cell, notation))
        moment = self.calendar.moment(cell, notation)
        whole = float(ceil(moment - ROUNDING))
        if self.whole_periods and whole - moment > ROUNDING:
            note(
                f'{place()}: {field.heading} "{as_text(cell)}" falls inside a period, so it counts '
                f"from the next, period {whole:g}."
            )
        return whole if self.whole_periods else moment

    def _clock(self, field: Field, text: str, hours: float) -> float:
        """A time of day for a port's window, and hours and minutes for a length of time."""
        period = self.calendar.period_hours
        if field.unit == "share of a period":
            if period != 24 or hours > 24:
                raise CellError(
                    f'"{text}" is no time of day within periods of {period:g} hours. '
                    "Give a share of the period."
                )
            share = (hours - self.calendar.first_hour) % 24 / 24
            return share or float(field.name == "window_closes")
        if field.is_moment:
            raise CellError(f'"{text}" lacks its date. Write it as 2027-01-31 06:00.')
        if field.unit not in ("periods", "hours"):
            raise CellError(f'"{text}" is not a number but a time. {unit_mend(field)}')
        return hours if field.unit == "hours" else rounded(hours / period)

    def _doubt_format(self, field: Field, cell: Cell, place: Place) -> str:
        assert isinstance(cell, Formatted)
        if cell.unit == "%":
            raise CellError(f'"{100 * cell:g}%" is a percentage. {unit_mend(field)}')
        self._tell(
            field,
            cell.unit,
            f'{place()}: the number format shows "{cell.unit}", which is no unit of '
            f"{field.heading}. It was read as {as_text(cell)}, {in_unit(field)}.",
        )
        return ""

    def _tell(self, field: Field, unit: str, line: str) -> None:
        if (field.name, unit) not in self._told:
            self._told.add((field.name, unit))
            note(line)


def lone_value(field: Field, text: str, calendar: Calendar) -> float | str:
    """A value for a field of an instance that has been read already."""
    values, faults = Values(calendar), list[str]()
    values.amounts.beside_instance()
    value = values.read(field, text, Notation(), lambda: text)
    values.amounts.settle(faults)
    if faults:
        raise CellError(faults[0].removeprefix(f"{text}: {field.heading} "))
    return value if isinstance(value, str) else float(value)


def under_heading(notation: Notation, unit: str) -> tuple[Notation, str]:
    """The notation that a heading such as "from (dd/mm/yyyy)" sets, and its unit if it has one."""
    text = unit.casefold()
    if not unit or PLAIN_REMARKS.fullmatch(text):
        return notation, ""
    if not DATE_LAYOUT.fullmatch(text):
        return notation, unit
    if order := re.match(r"(d)d?\W|mm?\W", text):
        notation = replace(notation, orders=frozenset({"day" if order[1] else "month"}))
    return notation, ""


def require_unit(field: Field | None, written: str) -> None:
    """Refuse a heading's unit unless it is one of the field. A key has no field."""
    _, unit = under_heading(Notation(), written)
    if not unit or (field is None and fold(unit) in ("period", "periods")):
        return
    if field is None or not in_unit(field):
        raise CellError(f'takes no unit such as "{unit}". Give its values without one.')
    if field.name in SIGNS and hemisphere_of(field.name, unit):
        return
    if not measure(field, unit):
        raise CellError(f'is in "{unit}", which is not known for it. {unit_mend(field)}')


def _is_multiple(found: Measure) -> bool:
    return bool(found.top and found.top.is_multiple)


def _may_repeat(own: Measure, headed: Measure, shown: bool) -> bool:
    """Whether a cell's unit may be a part of its heading's, as $ is of k$, and t of t/h."""
    return shown or own.rates < headed.rates or (_is_multiple(headed) and not _is_multiple(own))


def _date_text(cell: Cell, notation: Notation) -> str:
    if isinstance(cell, float):
        raise CellError(f"{as_text(cell)} is a number. Format it as a date, or type 2027-01-31.")
    date = notation.date(cell)
    with suppress(ValueError):
        if isinstance(cell, str) and datetime.fromisoformat(cell) == date:
            return cell
    return as_text(date)
