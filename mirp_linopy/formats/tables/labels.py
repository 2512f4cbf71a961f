"""From cells to places along an instance's dimensions: names, and periods or dates."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from math import ceil, floor
from typing import Any

from mirp_linopy.core.errors import MOST_LINES, suggest
from mirp_linopy.formats.tables.cells import (
    Cell,
    CellError,
    Notation,
    as_text,
    as_whole,
    looks_like_date,
)
from mirp_linopy.formats.text import tidy

ROUNDING = 1e-6
# Spreadsheets count days from 1900: these are the years 1982 and 2091.
SERIAL_DATES = (30_000, 70_000)


class Names:
    """The names of one kind of thing, found whatever their letter case, if that is unambiguous."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind = kind
        self.positions = {name: position for position, name in enumerate(names)}
        self._misses: dict[str, str] = {}
        self._alike: dict[str, list[str]] = {}
        for name in self.positions:
            self._alike.setdefault(_loosely(name), []).append(name)

    def find(self, text: str) -> str | None:
        if text in self.positions:
            return text
        alike = self._alike.get(_loosely(text), [])
        return alike[0] if len(alike) == 1 else None

    def require(self, cell: Cell) -> str:
        text = as_text(cell)
        if (name := self.find(text)) is None:
            if text in self._misses:
                raise CellError(self._misses[text])
            # Suggestions are slow to find, and those past the first lines are not shown.
            helpful = self.positions and len(self._misses) < MOST_LINES
            mend = suggest(text, self.positions) if helpful else "List it in the instance."
            raise CellError(self._misses.setdefault(text, f'"{text}" is not a {self.kind}. {mend}'))
        return name


@dataclass(frozen=True)
class Calendar:
    """Turns cells that hold either periods or dates into periods from 0."""

    start_date: str
    period_hours: float

    @property
    def first_hour(self) -> float:
        """The time of day at which period 0 begins."""
        start = datetime.fromisoformat(self.start_date).time() if self.start_date else time()
        return start.hour + start.minute / 60

    def moment(self, cell: Cell, notation: Notation) -> float:
        if not looks_like_date(cell):
            number = notation.number(cell, "Give a period from 0, or a date as 2027-01-31.")
            if self.start_date and SERIAL_DATES[0] < number < SERIAL_DATES[1]:
                raise CellError(
                    f"{number:g} looks like a date that lost its format. Type the date."
                )
            return number
        return self.periods_until(notation.date(cell))

    def period(self, cell: Cell, notation: Notation) -> int:
        """The period that a cell names, or that begins at its date."""
        if self.is_inside(cell, notation):
            raise CellError(
                f'"{as_text(cell)}" falls inside period {self.period_at(cell, notation)}. '
                "Give that number, or the date and time at which the period begins."
            )
        return self.period_at(cell, notation)

    def period_at(self, cell: Cell, notation: Notation) -> int:
        """The period that a cell names, or in which its date falls."""
        moment = self.moment(cell, notation)
        return floor(moment + ROUNDING) if looks_like_date(cell) else as_whole(moment)

    def is_inside(self, cell: Cell, notation: Notation) -> bool:
        """Whether a cell is a date at which no period begins."""
        moment = self.moment(cell, notation)
        return looks_like_date(cell) and abs(moment - round(moment)) > ROUNDING

    def last_period(self, cell: Cell, notation: Notation) -> int:
        """The end of a range. A date without a time of day includes all of that day."""
        if not looks_like_date(cell):
            return self.period(cell, notation)
        date = notation.date(cell)
        moment = self.periods_until(date)
        if date.time() == time() and ":" not in as_text(cell):
            return ceil(moment + 24 / self.period_hours - ROUNDING) - 1
        return floor(moment + (-ROUNDING if " 24:00" in as_text(cell) else ROUNDING))

    def periods_until(self, date: datetime) -> float:
        if not self.start_date:
            raise CellError(
                f'"{as_text(date)}" is a date, but the instance has no start_date. '
                "Add one to its settings, or give a period."
            )
        start = datetime.fromisoformat(self.start_date)
        if date.tzinfo and not start.tzinfo:
            raise CellError(
                f'"{as_text(date)}" has a time zone, unlike start_date. Give both or neither one.'
            )
        elapsed = date.replace(tzinfo=date.tzinfo or start.tzinfo) - start
        return elapsed / timedelta(hours=1) / self.period_hours


def names_in(rows: Iterable[Any], column: str) -> Names:
    cells = (row[column] for row in rows)
    return Names(column, dict.fromkeys(as_text(c) for c in cells if isinstance(c, str | float)))


def look_alikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in letter case, spaces or punctuation."""
    groups: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        letters = filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold())
        groups.setdefault("".join(letters), []).append(name)
    return [group for letters, group in groups.items() if letters and len(group) > 1]


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", tidy(name)).casefold().split())
