"""A table as any file holds it, and its records once the header is found."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from openpyxl.utils import get_column_letter

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.formats.tables.cells import Cell, Notation, Unreadable, as_text
from mirp_linopy.formats.text import fold

MOST_TABLE_CELLS = 2_000_000
MOST_COLUMNS = 16_384
MOST_TITLE_ROWS = 30
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "help", "readme")


@dataclass(frozen=True)
class Row:
    """Cells with their row number or, in YAML, with the line of each."""

    number: int
    cells: Sequence[Cell]
    lines: Sequence[int] = ()


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. `place` names the file and the sheet in messages."""

    name: str
    place: str
    rows: Sequence[Row]
    notation: Notation

    @classmethod
    def of(cls, name: str, place: str, rows: Iterable[Row], usual_mark: str) -> Self:
        filled = [row for row in rows if any(cell is not None for cell in row.cells)]
        cells = (cell for row in filled for cell in row.cells)
        return cls(name, place, filled, Notation.of(cells, usual_mark))

    def where(self, row: Row, column: int | None = None) -> str:
        if row.lines:
            return f"{self.place}, line {row.number if column is None else row.lines[column]}"
        letter = "" if column is None else f", column {get_column_letter(column + 1)}"
        return f"{self.place}, row {row.number}{letter}"

    def records(
        self, known: Collection[str], faults: list[str], renamed: Mapping[str, str] | None = None
    ) -> list["Record"]:
        """The rows below the header, by column name. What is wrong is added to `faults`.

        renamed: the column that a heading stands for in this table, if not the one of its name.
        """
        if not self.rows:
            return []
        start = header_position([row.cells for row in self.rows[:MOST_TITLE_ROWS]], known)
        if start is None:
            example = ", ".join(list(known)[:2])
            faults.append(f"{self.place}: has no header. Add a row of column names, as {example}.")
            return []
        header = self.rows[start]
        columns = self._columns(header, known, faults, renamed or {})
        records = []
        for row in self.rows[start + 1 :]:
            if len(columns) > 1 and (row.cells == header.cells or _is_comment(row)):
                continue
            if stray := _without_heading(row, header):
                faults.append(
                    f"{self.where(row, stray[0])}: has a value but no heading. Name the column or "
                    "clear it. In a CSV file, put quotes round a value that holds the separator."
                )
            records.append(Record(self, row, columns))
        return records

    def _columns(
        self, header: Row, known: Collection[str], faults: list[str], renamed: Mapping[str, str]
    ) -> dict[str, int]:
        columns: dict[str, int] = {}
        for position, cell in enumerate(header.cells):
            name, where = heading(cell), self.where(header, position)
            if renamed.get(name, name) in columns:
                faults.append(f'{where}: "{name}" heads two columns. Remove one.')
            elif name in known:
                columns[renamed.get(name, name)] = position
            elif name and not is_remark(name):
                faults.append(
                    f'{where}: "{cell}" is not a column. {suggest(name, known)} '
                    "A column of your own has a name that begins with #."
                )
        return columns


@dataclass(frozen=True, eq=False)
class Record:
    """One row of data."""

    table: Table
    row: Row
    columns: Mapping[str, int]

    def __getitem__(self, column: str) -> Cell:
        position = self.columns.get(column, len(self.row.cells))
        return self.row.cells[position] if position < len(self.row.cells) else None

    def where(self, column: str = "") -> str:
        return self.table.where(self.row, self.columns.get(column))


@dataclass(frozen=True)
class Sheet:
    """A table to write, with what its columns mean."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    meanings: Mapping[str, str] = field(default_factory=dict)


def heading(cell: Cell) -> str:
    return "" if isinstance(cell, Unreadable) else fold(as_text(cell))


def is_remark(name: str) -> bool:
    """Whether a column or a sheet is the user's own, and so not read."""
    return name in REMARKS or name.startswith("#")


def known_headings(cells: Iterable[Cell], known: Collection[str]) -> int:
    return len({name for name in map(heading, cells) if name in known})


def header_position(rows: Sequence[Sequence[Cell]], known: Collection[str]) -> int | None:
    """The first row with the most column names. Rows above it are a title."""
    counts = [known_headings(cells, known) for cells in rows]
    return counts.index(max(counts)) if any(counts) else None


def sharing_notation(tables: Sequence[Table]) -> list[Table]:
    notations = [table.notation for table in tables]
    return [replace(table, notation=table.notation.informed_by(notations)) for table in tables]


def within_limits(rows: Iterable[Row], place: str) -> Iterator[Row]:
    cells = 0
    for row in rows:
        cells += len(row.cells) or 1
        require_cells(cells, place)
        if len(row.cells) > MOST_COLUMNS:
            raise InputError(f"{place}: has more than {MOST_COLUMNS:,} columns. Remove the rest.")
        yield row


def require_cells(count: int, place: str) -> None:
    if count > MOST_TABLE_CELLS:
        raise InputError(
            f"{place}: comes to more than the limit of {MOST_TABLE_CELLS:,} cells. "
            "Give ranges of periods and classes of vessels, or use a .nc file."
        )


def _is_comment(row: Row) -> bool:
    first, *others = row.cells
    return isinstance(first, str) and first.startswith("# ") and all(c is None for c in others)


def _without_heading(row: Row, header: Row) -> list[int]:
    return [
        position
        for position, cell in enumerate(row.cells)
        if cell is not None and (position >= len(header.cells) or header.cells[position] is None)
    ]
