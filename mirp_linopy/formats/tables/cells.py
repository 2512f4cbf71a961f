"""What a cell says: a name, a number, yes or no, or a date, however it was typed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import inf, isfinite

from mirp_linopy.formats.text import fold, tidy


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as a failed formula."""

    reason: str


class Formatted(float):
    """A number whose format shows a `unit`. With "%", the number is the share itself."""

    unit = ""


Cell = str | float | bool | datetime | Unreadable | None

UNLIMITED = "unlimited"
INFINITE = (UNLIMITED, "inf", ".inf", "infinity", "∞")
FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "1.0", "wahr", "vrai", "verdadero"), 1.0),
    **dict.fromkeys(("no", "n", "false", "0", "0.0", "falsch", "faux", "falso"), 0.0),
}
SPACERS = " '\u2019\u2009\u202f"
# The minus sign of print, and the full-width digits and signs of East Asian keyboards.
WIDE = {0x2212: "-"} | {ord(sign) + 0xFEE0: sign for sign in "0123456789+-.,"}
NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(\d*|[1-9]\d{{0,2}}([{other}{SPACERS}])(\d{{3}}(\2\d{{3}})*|(\d\d\2)+\d{{3}}))"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
# Most numbers, which need none of the slower patterns.
PLAIN = re.compile(r"-?\d+\.(\d\d?|\d{4,})", re.ASCII)
NUMERIC_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)")
CLOCK = re.compile(
    r"(?:,? at |,? |(?<=\d)T)(\d{1,2}(?=[:.h]| ?[ap]\.?m)|\d\d(?=\d\d))"
    r"(?:[:.h]?(\d\d))?(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?|h|hrs|uhr)?(?: ?lt)?$",
    re.IGNORECASE,
)
HOURS = re.compile(r"(\d+)(?::([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?|(?= ?[ap]m))(?: ?([ap])m)?", re.I)
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b", re.I)
WITH_UNIT = re.compile(
    rf"(?P<sign>[-+\u2212]?)(?P<before>[A-Za-z]{{0,3}}[$€£¥₹₩₺₽]?\.?(?<!^\.)) ?"
    rf"(?P<number>[-+\u2212]?[.,]?\d(?:[\d.,]|[{SPACERS}](?=\d))*(?:[eE][-+]?\d+)?)"
    r" ?(?P<after>(?:[^\d.,:]|(?<=[m^])3|(?<=[a-z])\.)*)"
)
ERROR_VALUE = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|NV|WERT!|BEZUG!)")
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
            if text.isalnum():
                continue
            if len(readings := _readings(re.sub(r" ?[^\d ]{1,4}$|^[$€£] ?", "", text))) == 1:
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

    def settled(self) -> "Notation":
        """This notation, with any choice for what it leaves open."""
        marks = self.marks or frozenset(self.usual or ".")
        return Notation(marks, self.orders or frozenset({"day"}), self.usual)

    def number(self, cell: Cell, mend: str = "Give a number, as 1234.5.") -> float:
        if isinstance(cell, float):
            return cell
        text = as_text(cell)
        if text.isascii() and text.isdigit():
            return float(text)
        if text.casefold() in INFINITE:
            return inf
        if text.startswith("="):
            raise CellError(f'"{text}" is a formula that was never computed. Give its value.')
        if ERROR_VALUE.fullmatch(text):
            raise CellError(failed(text).reason)
        readings = _readings(text)
        if not readings:
            what = "not a number but a date" if isinstance(cell, datetime) else "not a number"
            raise CellError(f'"{text}" is {what}. {mend}')
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        written = "." if "." in text else ","
        marks = self.marks | ({written} & {self.usual})
        if len(marks) == 1:
            return readings[min(marks)]
        small, large = sorted(readings.values(), key=abs)
        raise CellError(
            f'"{text}" may be {small:g} or {large:.0f}, if "{written}" is a thousands separator. '
            f"Write it as {text}0 or as {large:.0f}."
        )

    def reads_as_decimal(self, mark: str) -> bool:
        return self.marks | ({mark} & {self.usual}) == {mark}

    def date(self, cell: Cell) -> datetime:
        if isinstance(cell, datetime):
            return cell
        text = as_text(cell)
        plain = " ".join(WEEKDAY.sub("", text).split())
        # The clock comes first, as ISO would take 06.30 for 6 o'clock and 0.3 seconds.
        if (clock := CLOCK.search(plain)) and (day := self._day(plain[: clock.start()])):
            hours = _hours(*clock.groups())
            if hours <= 24 and int(clock[2] or 0) < 60 and day.year < datetime.max.year:
                return day + timedelta(hours=hours)
        with suppress(ValueError):
            return datetime.fromisoformat(re.sub(r" ?(UTC|GMT)$", "Z", text))
        if day := self._day(plain):
            return day
        if re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
            raise CellError(f"{text} looks like a date that lost its format. Type the date.")
        raise CellError(f'"{text}" is not a date. Write it as 2027-01-31 or 2027-01-31 06:00.')

    def _day(self, text: str) -> datetime | None:
        with suppress(ValueError):
            if len(text) == len("2027-01-31"):
                return datetime.fromisoformat(text)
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
    if value is None or isinstance(value, bool | datetime | Unreadable | Formatted):
        return value
    return float(value) if isinstance(value, int | float) else str(value)


def failed(error: object) -> Unreadable:
    return Unreadable(f"holds the error {error}. Mend its formula.")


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


def as_hours(cell: Cell) -> float | None:
    """The hours of a cell such as 06:00, 6 pm or 36:30, or None for any other."""
    clock = HOURS.fullmatch(cell) if isinstance(cell, str) else None
    return _hours(*clock.groups()) if clock else None


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """A cell's number, and the unit that stands beside it or in its number format."""
    if isinstance(cell, Formatted):
        return float(cell), cell.unit
    if not isinstance(cell, str) or cell.isdigit() or PLAIN.fullmatch(cell):
        return cell, ""
    parts = WITH_UNIT.fullmatch(cell)
    if not parts or not _readings(number := parts["sign"] + parts["number"]):
        return cell, ""
    return number, f"{parts['before']} {parts['after']}".strip()


def looks_like_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    if len(re.findall(r"[^\W_]+", cell)) < 3 or as_hours(cell) is not None:
        return False
    return not _readings(as_text(split_unit(cell)[0]))


def _readings(text: str) -> dict[str, float]:
    """The number that `text` is under each decimal mark that fits it."""
    if PLAIN.fullmatch(text):
        return {".": float(text)}
    text = text if text.isascii() else text.translate(WIDE)
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in NUMBERS.items()
        if pattern.fullmatch(text)
    }


def _hours(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours = int(hour) % 12 + 12 * (half.lower() == "p") if half else float(hour)
    return hours + int(minute or 0) / 60 + float(second or 0) / 3600
