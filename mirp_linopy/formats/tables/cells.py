"""What a cell says: a name, a number, yes or no, or a date, however it was typed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from math import inf, isfinite

from mirp_linopy.formats.text import fold, tidy


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as a failed formula."""

    reason: str


Cell = str | float | bool | datetime | Unreadable | None

UNLIMITED = "unlimited"
INFINITE = (UNLIMITED, "inf", ".inf", "infinity", "∞")
FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "wahr", "vrai", "verdadero"), 1.0),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "falsch", "faux", "falso"), 0.0),
}
SPACERS = " '\u2019\u2009\u202f"
NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}([{other}{SPACERS}])(\d{{3}}(\2\d{{3}})*|(\d\d\2)+\d{{3}}))"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
NUMERIC_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)")
CLOCK = re.compile(r",?[ T](\d{1,2}):(\d\d)(?::(\d\d))? ?([ap]m)?$", re.IGNORECASE)
SPELT_DATES = ("%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


class CellError(ValueError):
    """What is wrong with a cell and its mend, worded to follow the name of its column."""


@dataclass(frozen=True)
class Notation:
    """How a file writes numbers and dates, which settles cells such as 1,234 and 01/02/2027.

    marks: the decimal marks that its unambiguous numbers use.
    orders: "day" or "month", for what comes first in its unambiguous dates.
    usual: the decimal mark that goes with its format, if any.
    """

    marks: frozenset[str] = frozenset()
    orders: frozenset[str] = frozenset()
    usual: str = "."

    @classmethod
    def of(cls, cells: Iterable[Cell], usual: str) -> "Notation":
        marks, orders = set[str](), set[str]()
        for text in {cell for cell in cells if isinstance(cell, str)}:
            if len(readings := _readings(text.rstrip("% "))) == 1:
                marks |= readings.keys()
            elif (date := NUMERIC_DATE.match(text)) and (int(date[1]) > 12) != (int(date[3]) > 12):
                orders.add("day" if int(date[1]) > 12 else "month")
        return cls(frozenset(marks), frozenset(orders), usual)

    def informed_by(self, others: Iterable["Notation"]) -> "Notation":
        """This notation, with what it leaves open taken from tables saved in the same way."""
        alike = [other for other in others if other.usual == self.usual]
        marks = frozenset(mark for other in alike for mark in other.marks)
        orders = frozenset(order for other in alike for order in other.orders)
        return Notation(self.marks or marks, self.orders or orders, self.usual)

    def number(self, cell: Cell, percent: bool = False) -> float:
        if isinstance(cell, float):
            return cell
        text = as_text(cell)
        if text.casefold() in INFINITE:
            return inf
        if percent and text.endswith("%"):
            return self.number(text[:-1].strip()) / 100
        readings = _readings(text)
        if not readings:
            raise CellError(f'"{text}" is not a number. Write only the number, as 1234.5.')
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        written = "." if "." in text else ","
        marks = self.marks | ({written} & {self.usual})
        if len(marks) == 1:
            return readings[min(marks)]
        small, large = sorted(readings.values(), key=abs)
        raise CellError(
            f'"{text}" may be {small:g} or {large:.0f}. Write it as {text}0 or as {large:.0f}.'
        )

    def date(self, cell: Cell) -> datetime:
        if isinstance(cell, datetime):
            return cell
        text = as_text(cell)
        with suppress(ValueError):
            return datetime.fromisoformat(text)
        clock = CLOCK.search(text)
        day = self._day(text[: clock.start()] if clock else text)
        with suppress(ValueError):
            if day:
                return datetime.combine(day, _time(*clock.groups()) if clock else time())
        raise CellError(f'"{text}" is not a date. Write it as 2027-01-31 or 2027-01-31 06:00.')

    def _day(self, text: str) -> datetime | None:
        if numeric := NUMERIC_DATE.fullmatch(text):
            first, second, year = (int(numeric[part]) for part in (1, 3, 4))
            if numeric[2] == "." or first > 12 or first == second:
                orders = frozenset({"day"})
            else:
                orders = frozenset({"month"}) if second > 12 else self.orders
            if len(orders) != 1:
                raise CellError(f'"{text}" may have day or month first. Write it as 2027-01-31.')
            day, month = (first, second) if "day" in orders else (second, first)
            text = f"{year + 2000 * (year < 100)} {month} {day}"
        for layout in SPELT_DATES:
            with suppress(ValueError):
                return datetime.strptime(re.sub(r"[\s,./-]+", " ", text), layout)
        return None


def as_cell(value: object) -> Cell:
    """A value from a file or a DataFrame, with blanks as None and numbers as floats."""
    if isinstance(value, str):
        return tidy(value) or None
    if value is None or isinstance(value, bool | datetime | Unreadable):
        return value
    return float(value) if isinstance(value, int | float) else str(value)


def as_text(cell: Cell) -> str:
    """A cell as text that reads back the same: 7 for 7.0, and every digit of other numbers."""
    if isinstance(cell, Unreadable):
        raise CellError(cell.reason)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return UNLIMITED if cell == inf else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return cell or ""


def as_flag(cell: Cell) -> float:
    text = as_text(cell)
    if fold(text) not in FLAGS:
        raise CellError(f'"{text}" is neither yes nor no. Use one of them.')
    return FLAGS[fold(text)]


def as_whole(number: float) -> int:
    if not isfinite(number) or abs(number - round(number)) > 1e-9:
        raise CellError(f"{as_text(number)} is not a whole number. Round it.")
    return round(number)


def looks_like_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    return len(re.findall(r"[^\W_]+", cell)) >= 3 and not _readings(cell)


def _readings(text: str) -> dict[str, float]:
    """The number that `text` is under each decimal mark that fits it."""
    text = text.replace("\u2212", "-")
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in NUMBERS.items()
        if pattern.fullmatch(text)
    }


def _time(hour: str, minute: str, second: str | None, half: str | None) -> time:
    hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
    return time(hours, int(minute), int(second or 0))
