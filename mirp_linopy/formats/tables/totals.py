"""Rows of totals, which a planner keeps under the data and does not mean as data."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from math import isfinite

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import Cell, CellError, as_text, split_unit
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.table import Record

WORDS = (
    "(?:grand |sub-?)?totals?|sums?|summe|gesamt(?:summe)?|totaal|totalt|totale|somme|suma|jumlah"
    "|average|avg|mean|итого|合计|合計|Σ"
)
LABEL = re.compile(rf"(?:{WORDS})\.? ?:?", re.IGNORECASE)
# These are totals only if their numbers say so.
IN_LABEL = re.compile(
    rf"(?:{WORDS})\b.*|.*\b(?:{WORDS}):?|all|overall|fleet"
    r"|(?:all|\d+) (?:ports|ships|vessels|legs|calls)",
    re.IGNORECASE,
)
SUBTOTAL = re.compile(rf".+ (?:{WORDS}):?", re.IGNORECASE)
# Each candidate is compared with all other rows, so a table with more is taken as it is.
MOST_CANDIDATES = 50


def without_totals(
    records: Sequence[Record],
    keys: Collection[str],
    is_name: Callable[[Record, str], bool],
) -> list[Record]:
    """The `records` of one table that are no totals. Each total gets a note.

    is_name: whether the key of a record names a real thing, as a port may be called Total.
    """
    keys = [key for key in keys if records and key in records[0].columns]
    used = [key for key in keys if any(record[key] is not None for record in records)]
    totals: set[Record] = set()
    suspects = 0
    for position, record in enumerate(records):
        labels = [
            key for key in used if is_total(record[key], IN_LABEL) and not is_name(record, key)
        ]
        blank = [key for key in used if record[key] is None]
        if any(is_total(record[key]) for key in labels):
            reason = "is a total"
        elif not (labels or blank) or (suspects := suspects + 1) > MOST_CANDIDATES:
            continue
        else:
            reason = _as_sum(records, position, totals, used, bool(labels) or blank == used)
        if reason:
            totals.add(record)
            mend = "" if labels else " If it is a row of defaults, move it to the top."
            note(f"{record.where()}: {reason}, and was left out.{mend}")
    return [record for record in records if record not in totals]


def is_total(cell: Cell, pattern: re.Pattern[str] = LABEL) -> bool:
    return isinstance(cell, str) and pattern.fullmatch(cell) is not None


def has_words(record: Record) -> bool:
    """Whether the row gives a field of text, such as a role, which no total has."""
    return any(FIELDS[n].is_text and record[n] is not None for n in record.columns if n in FIELDS)


def _as_sum(
    records: Sequence[Record], position: int, totals: set[Record], keys: list[str], is_bare: bool
) -> str:
    """Why the row is a total, if it is. One that only may be gets a note.

    is_bare: it names nothing, so it could only be a row of defaults.
    """
    record = records[position]
    given = [name for name in record.columns if name not in keys and record[name] is not None]
    given = [name for name in given if not is_total(record[name])]
    # A subtotal such as "Aurora total" may sum a single row.
    is_labelled = any(is_total(record[key], SUBTOTAL) for key in keys)
    least = 1 if is_labelled and any(record[key] is None for key in keys) else 2
    above = [row for row in records[:position] if row not in totals]
    last_total = max((at for at in range(position) if records[at] in totals), default=-1)
    for rows in (above, records[last_total + 1 : position]) if is_bare else ():
        sums = [name for name in given if _is_sum(record, name, rows, least)]
        if sums and all(
            _is_sum(record, name, rows, 1) or _is_mean(record, name, rows) for name in given
        ):
            return "is the total of the rows above it"
    named = [key for key in keys if record[key] is not None and not is_bare]
    alike = [
        row
        for row in records
        if row is not record and row not in totals and all(row[key] == record[key] for key in named)
    ]
    if sums := [name for name in given if _is_sum(record, name, alike)]:
        note(
            f"{record.where(sums[0])}: {sums[0]} is the sum of other rows, but was read as data. "
            "If the row is a total, remove it."
        )
    return ""


def _is_sum(record: Record, column: str, rows: Sequence[Record], least: int = 2) -> bool:
    total, parts = list(_numbers([record], column)), list(_numbers(rows, column))
    if not total or len(parts) - parts.count(0) < least:
        return False
    # A CSV file holds each number as it was shown, so the parts may be rounded.
    slack = min(len(parts) * _half_digit(total[0]), 1e-3 * abs(total[0]))
    return abs(sum(parts) - total[0]) <= max(slack, 1e-9 * abs(total[0]))


def _is_mean(record: Record, column: str, rows: Sequence[Record]) -> bool:
    mean, parts = list(_numbers([record], column)), list(_numbers(rows, column))
    return bool(mean and parts) and abs(sum(parts) / len(parts) - mean[0]) <= _half_digit(mean[0])


def _half_digit(number: float) -> float:
    return max(0.5 / 10 ** len(as_text(number).partition(".")[2]), 1e-9 * abs(number))


def _numbers(rows: Sequence[Record], column: str) -> Iterator[float]:
    for row in rows:
        with suppress(CellError):
            if isfinite(number := row.table.notation.number(split_unit(row[column])[0])):
                yield number
