"""Tables in CSV files, whatever their separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from math import inf
from pathlib import Path

from mirp_linopy.core.errors import MOST_LINES, InputError
from mirp_linopy.formats.tables.cells import Cell, as_cell, as_text
from mirp_linopy.formats.tables.headings import Columns
from mirp_linopy.formats.tables.table import (
    MOST_COLUMNS,
    MOST_TITLE_ROWS,
    Row,
    Sheet,
    Table,
    cell_at,
    count_columns,
    require_cells,
)
from mirp_linopy.formats.text import read_text

# Each separator, with the decimal mark that goes with it.
SEPARATORS = {",": ".", ";": ",", "\t": "", "|": "."}
# A spreadsheet would run such text as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*[=+@-]")
SPLIT_NUMBER = re.compile(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?")


def read_csv(path: Path, columns: Columns, most: float = inf) -> Table:
    """The table in a file, up to `most` cells, split by the separator that shows most `columns`."""
    text, place = read_text(path), str(path)
    if not text or text.isspace():
        raise InputError(f"{path}: is empty, without even a header. Save it again, or remove it.")
    separator = max(SEPARATORS, key=lambda separator: _fit(text, separator, columns))
    require_cells(text.count(separator) + text.count("\n"), place)
    rows: list[Row] = []
    cells = 0
    try:
        for row in _rows(text, separator):
            if len(row.cells) > MOST_COLUMNS:
                raise InputError(
                    f"{path}: has more than {MOST_COLUMNS:,} columns. Remove the rest."
                )
            rows.append(row)
            if (cells := cells + (len(row.cells) or 1)) > most:
                break
    except csv.Error as error:
        raise InputError(
            f"{path}, row {len(rows) + 1}: cannot be split into cells ({error}). "
            "Close its quotes, or copy the file again if it was cut short."
        ) from None
    table = Table.of(path.stem, place, rows, SEPARATORS[separator], is_cut=cells > most)
    body = table.rows[table.header_position(columns) or 0 :]
    if body and body[-1] is rows[-1] and not (text.endswith("\n") or table.is_cut):
        table = _with_open_end(table, body)
    return _with_split_numbers(table, body) if separator == "," else table


def write_csv(sheet: Sheet, path: Path) -> None:
    rows = [list(map(_guarded, row)) for row in (sheet.header, *sheet.rows)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    path.write_bytes(for_spreadsheets(text.getvalue()))


def for_spreadsheets(text: str) -> bytes:
    """Excel takes a file for UTF-8 only by its mark, which other tools may trip over."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _rows(text: str, separator: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    for number, cells in enumerate(reader, start=1):
        yield Row(number, [as_cell(_unguarded(cell)) for cell in cells])


def _fit(text: str, separator: str, columns: Columns) -> tuple[int, int]:
    """The most column names in a row and, for a matrix that has none, the most words."""
    rows: list[Row] = []
    with suppress(csv.Error):
        rows.extend(islice(_rows(text[:100_000], separator), 2 * MOST_TITLE_ROWS))
    names = max((count_columns(row.cells, columns) for row in rows), default=0)
    return names, max(map(_words, rows), default=0)


def _words(row: Row) -> int:
    return sum(isinstance(cell, str) and cell[0].isalpha() for cell in row.cells)


def _with_split_numbers(table: Table, rows: Sequence[Row]) -> Table:
    """Notice 60,000 without quotes, which shifts the rest of its row by a column."""
    faults, notes, shifted = [], [], set[int]()
    width = len(rows[0].cells) if rows else 0
    # Some programs end every row but the header with a comma.
    width += len(rows) > 2 and all(list(row.cells[width:]) == [None] for row in rows[1:])
    for row in rows[1:]:
        is_long = len(row.cells) > width
        for position, (left, right) in enumerate(pairwise(row.cells)):
            if (is_long or right == "000") and SPLIT_NUMBER.fullmatch(f"{left},{right}"):
                line = (
                    f"{table.where(row, position)}: {left},{right} is two cells. If its comma is "
                    "a thousands separator, remove it."
                )
                # Beside an empty end, only 000 is sure to be no number of its own.
                if is_long and (any(row.cells[width:]) or right == "000"):
                    faults.append(f"{line} If not, give each cell of the row a heading.")
                    shifted.add(row.number)
                else:
                    notes.append(line)
                break
    kept = [row for row in table.rows if row.number not in shifted]
    return replace(
        table, rows=kept, faults=[*faults, *table.faults], notes=[*notes[:MOST_LINES], *table.notes]
    )


def _with_open_end(table: Table, rows: Sequence[Row]) -> Table:
    """Spreadsheets end the last row as they do the others, so a file that does not may be cut."""
    if len(rows) == 1:
        doubt = f"{table.place}: ends within its header. Check that it was not cut off."
        return replace(table, notes=[doubt])
    # A lone row can only be compared with the header.
    *others, last = rows[1:][-20:] if len(rows) > 2 else rows
    if len(last.cells) < min(len(row.cells) for row in others[-2:]):
        fault = (
            f"{table.where(last)}: the file ends in the middle of this row. Copy the file again "
            "if it was cut off, or complete the row."
        )
        return replace(table, rows=table.rows[:-1], faults=[*table.faults, fault])
    end = last.cells[-1]
    above = [cell_at(row, len(last.cells) - 1) for row in others]
    if len(rows) < 3 or not all(isinstance(cell, str) for cell in above):
        return table
    lengths = [len(str(cell).partition(".")[0]) for cell in above]
    if (
        end is None
        or (re.fullmatch(r"-?\d+", str(end)) and len(str(end)) < min(lengths))
        or str(end)[-1] in ".,-"
    ):
        doubt = (
            f"{table.where(last, len(last.cells) - 1)}: the file ends without a line break, in a "
            "cell that is shorter than those above it. Check that it was not cut off."
        )
        return replace(table, notes=[*table.notes, doubt])
    return table


def _guarded(cell: Cell) -> str:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else as_text(cell)


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
