"""Tables in CSV files, whatever their separator."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.tables.cells import Cell, as_cell, as_text
from mirp_linopy.formats.tables.table import (
    MOST_TITLE_ROWS,
    Row,
    Sheet,
    Table,
    known_headings,
    require_cells,
    within_limits,
)
from mirp_linopy.formats.text import read_text

# Each separator, with the decimal mark that goes with it.
SEPARATORS = {",": ".", ";": ",", "\t": "", "|": "."}
# A spreadsheet would run such text as a formula, unless an apostrophe comes first.
FORMULA = re.compile(r"'*[=+@-]")


def read_csv(path: Path, known: Collection[str]) -> Table:
    """The table in a file, split by the separator that shows the most `known` column names."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: is empty, without even a header. Save it again, or remove it.")
    separator = max(SEPARATORS, key=lambda separator: _headings(text, separator, known))
    require_cells(text.count(separator), str(path))
    rows: list[Row] = []
    try:
        rows.extend(within_limits(_rows(text, separator), str(path)))
    except csv.Error as error:
        raise InputError(
            f"{path}, row {len(rows) + 1}: cannot be split into cells ({error}). "
            "Close its quotes, or copy the file again if it was cut short."
        ) from None
    table = Table.of(path.stem, str(path), rows, SEPARATORS[separator])
    if not text.endswith("\n") and _ends_early(table):
        raise InputError(
            f"{table.where(table.rows[-1])}: the file ends in the middle of this row. "
            "Complete the row, or copy the file again."
        )
    return table


def write_csv(sheet: Sheet, path: Path) -> None:
    rows = [list(map(_guarded, row)) for row in (sheet.header, *sheet.rows)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    path.write_bytes(for_spreadsheets(text.getvalue()))


def for_spreadsheets(text: str) -> bytes:
    """Excel takes a file for UTF-8 only by its mark, which other tools may trip over."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    for number, cells in enumerate(reader, start=1):
        yield Row(number, [as_cell(_unguarded(cell)) for cell in cells])


def _headings(text: str, separator: str, known: Collection[str]) -> int:
    most = 0
    with suppress(csv.Error):
        for row in islice(_rows(text[:100_000], separator), 2 * MOST_TITLE_ROWS):
            most = max(most, known_headings(row.cells, known))
    return most


def _ends_early(table: Table) -> bool:
    widths = [len(row.cells) for row in table.rows[-3:]]
    return len(widths) > 1 and widths[-1] < min(widths[:-1])


def _guarded(cell: Cell) -> str:
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else as_text(cell)


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text
