"""A table as any file holds it, and its records once the header is found."""

import re
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple, Self, TypeVar

from openpyxl.utils import get_column_letter

from mirp_linopy.core.errors import MOST_LINES, InputError
from mirp_linopy.formats.tables.cells import Cell, CellError, Notation, Unreadable, as_text
from mirp_linopy.formats.tables.findings import Overrun, without_notes
from mirp_linopy.formats.tables.headings import BRACKETED, Columns, Heading
from mirp_linopy.formats.tables.units import is_unit
from mirp_linopy.formats.tables.values import require_unit
from mirp_linopy.formats.text import fold

MOST_TABLE_CELLS = 2_000_000
# So many cells of each table are tried before the rest is read.
FIRST_CELLS = 40_000
MOST_COLUMNS = 16_384
MOST_TITLE_ROWS = 30
# Stands for a unit that was refused in its heading, so that its cells add no faults.
UNKNOWN_UNIT = "\0"
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "help", "readme")

Result = TypeVar("Result")


class Row(NamedTuple):
    """Cells with their row number or, in YAML, with the line of each: 0 where it is left out."""

    number: int
    cells: Sequence[Cell]
    lines: Sequence[int] = ()


class Area(NamedTuple):
    """Merged cells, by their row numbers and the positions of their columns."""

    rows: range
    columns: range


@dataclass(frozen=True, eq=False)
class Table:
    """The rows that are not empty. `place` names the file and the sheet in messages.

    faults, notes: what the file has shown, to be told if the table is read.
    is_cut: only its first rows are here, as `in_two_steps` asked.
    """

    name: str
    place: str
    rows: Sequence[Row]
    notation: Notation
    merged: Sequence[Area] = ()
    faults: Sequence[str] = ()
    notes: Sequence[str] = ()
    is_cut: bool = False

    @classmethod
    def of(cls, name: str, place: str, rows: Iterable[Row], usual_mark: str, **more: Any) -> Self:
        filled = [row for row in rows if row.cells.count(None) < len(row.cells)]
        cells = (cell for row in filled for cell in row.cells)
        return cls(name, place, filled, Notation.of(cells, usual_mark), **more)

    def where(self, row: Row, column: int | None = None) -> str:
        if row.lines:
            line = row.lines[column] if column is not None and column < len(row.lines) else 0
            return f"{self.place}, line {line or row.number}"
        letter = "" if column is None else f", column {get_column_letter(column + 1)}"
        return f"{self.place}, row {row.number}{letter}"

    def header_position(self, columns: Columns) -> int | None:
        """The first row with the most column names. Rows above it are a title."""
        counts = [
            (count_columns(row.cells, columns), known_headings(row.cells, columns.known))
            for row in self.rows[:MOST_TITLE_ROWS]
        ]
        return counts.index(max(counts)) if counts and max(counts)[0] else None

    def headed(self, columns: Columns) -> set[str]:
        start = self.header_position(columns)
        found = () if start is None else map(columns.find, self.rows[start].cells)
        return {heading.name for heading in found if heading}

    def records(self, columns: Columns, faults: list[str]) -> list["Record"]:
        """The rows below the header, by column name. What is wrong is added to `faults`."""
        if not self.rows:
            return []
        start = self.header_position(columns)
        if start is None:
            example = ", ".join(columns.usual[:2])
            faults.append(f"{self.place}: has no header. Add a row of column names, as {example}.")
            return []
        header, body = self.rows[start], self.rows[start + 1 :]
        headings = list(map(columns.find, header.cells))
        if body and not header.lines and (units := _units_in(body[0], headings, columns)):
            headings, body = units, body[1:]
        positions, units_of = self._columns(header, headings, columns, faults)
        if len(positions) > 1:
            body = [row for row in body if row.cells != header.cells and not _is_comment(row)]
        strays: dict[int, Row] = {}
        first = int(header.cells[0] is None and _is_numbered(body))
        for row in body:
            if (stray := _without_heading(row, header, first)) is not None:
                strays.setdefault(stray, row)
        faults += [
            f"{self.where(row, stray)}: has a value but no heading. Name the column or clear it. "
            "In a CSV file, remove any thousands separator, or put quotes round the value."
            for stray, row in strays.items()
        ]
        rows = self.unmerged(body, positions.values())
        return [Record(self, row, positions, units_of) for row in rows]

    def unmerged(self, body: Sequence[Row], read: Collection[int]) -> list[Row]:
        """`body` with a merged value in each cell that it covers, of the columns that are read."""
        rows, numbers, filled = list(body), [row.number for row in body], 0
        for area in self.merged:
            first, after = (bisect_left(numbers, n) for n in (area.rows.start, area.rows.stop))
            columns = [column for column in read if column in area.columns]
            if numbers[first : first + 1] != [area.rows.start] or area.columns.start not in columns:
                continue
            filled += (after - first) * (max(columns) + 1)
            require_cells(filled // 10, self.place)
            value = cell_at(rows[first], area.columns.start)
            for index in range(first, after):
                cells = [*rows[index].cells, *[None] * (max(columns) + 1 - len(rows[index].cells))]
                for column in columns:
                    cells[column] = value
                rows[index] = Row(numbers[index], cells)
        return rows

    def _columns(
        self, header: Row, headings: Sequence[Heading | None], columns: Columns, faults: list[str]
    ) -> tuple[dict[str, int], dict[str, str]]:
        positions: dict[str, int] = {}
        units: dict[str, str] = {}
        taken = {found.name for found in headings if found}
        for position, (cell, found) in enumerate(zip(header.cells, headings, strict=True)):
            try:
                if found is None and cell is not None and not is_remark(fold(as_text(cell))):
                    mend = columns.mend(as_text(cell), taken) if len(faults) < MOST_LINES else ""
                    raise CellError(f"is not a column. {mend}")
                if found and found.name in positions:
                    parts = found.unit != units[found.name]
                    join = "Join them, with each unit after its number."
                    mend = join if parts else "Remove one."
                    raise CellError(f"heads two columns of {found.name}. {mend}")
                if found:
                    positions[found.name] = position
                    units[found.name] = UNKNOWN_UNIT
                    require_unit(columns.fields.get(found.name), found.unit)
                    units[found.name] = found.unit
            except CellError as error:
                shown = "the heading" if isinstance(cell, Unreadable) else f'"{as_text(cell)}"'
                faults.append(f"{self.where(header, position)}: {shown} {error}")
        return positions, units


@dataclass(frozen=True, eq=False, slots=True)
class Record:
    """One row of data, with the unit in the heading of each column."""

    table: Table
    row: Row
    columns: Mapping[str, int]
    units: Mapping[str, str] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Cell:
        position = self.columns.get(column)
        return None if position is None else cell_at(self.row, position)

    def where(self, column: str = "") -> str:
        return self.table.where(self.row, self.columns.get(column))

    def unit(self, column: str) -> str:
        return self.units.get(column, "")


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


def count_columns(cells: Iterable[Cell], columns: Columns) -> int:
    return len({found.name for found in map(columns.find, cells) if found})


def cell_at(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else None


def in_two_steps(
    read: Callable[[float], Sequence[Table]], use: Callable[[Sequence[Table]], Result]
) -> Result:
    """`use` the tables that `read` gives, which stops at so many cells of each.

    Long tables are first tried by their beginning, so that a hopeless input is refused at once.
    """
    tables = read(FIRST_CELLS)
    if not any(table.is_cut for table in tables):
        return use(tables)
    # Later rows may settle what 1,234 and 01/02/2027 mean, so these are no faults yet.
    lenient = [replace(table, notation=table.notation.settled()) for table in tables]
    try:
        with without_notes():
            use(lenient)
    except Overrun:
        raise
    except InputError:
        pass
    return use(read(inf))


def sharing_notation(tables: Sequence[Table]) -> list[Table]:
    notations = [table.notation for table in tables]
    return [replace(table, notation=table.notation.informed_by(notations)) for table in tables]


def require_cells(count: int, place: str) -> None:
    if count > MOST_TABLE_CELLS:
        raise InputError(
            f"{place}: comes to more than the limit of {MOST_TABLE_CELLS:,} cells. "
            "Give ranges of periods and classes of vessels, or use a .nc file."
        )


def _is_comment(row: Row) -> bool:
    first, *others = row.cells
    return isinstance(first, str) and first.startswith("# ") and all(c is None for c in others)


def _is_numbered(body: Sequence[Row]) -> bool:
    """Whether the first column counts the rows, as pandas and R write it."""
    numbers = [row.cells[0] for row in body]
    return any(
        all(cell in (due, str(due)) for due, cell in enumerate(numbers, start)) for start in (0, 1)
    )


def _without_heading(row: Row, header: Row, first: int) -> int | None:
    if len(row.cells) <= len(header.cells) and None not in header.cells:
        return None
    filled = (position for position, cell in enumerate(row.cells) if cell is not None)
    filled = (position for position in filled if position >= first)
    return next((position for position in filled if cell_at(header, position) is None), None)


def _units_in(
    row: Row, headings: Sequence[Heading | None], columns: Columns
) -> list[Heading | None]:
    """The headings with their units, if `row` holds nothing but units."""
    found, is_certain = list(headings), False
    for position, heading in enumerate(headings):
        if heading is None or (cell := cell_at(row, position)) is None:
            continue
        if not isinstance(cell, str) or heading.unit or re.match(r"[\d.]", cell):
            return []
        bracketed = BRACKETED.fullmatch(cell)
        unit = bracketed[2] if bracketed and not bracketed[1] else cell
        field = columns.fields.get(heading.name)
        if field and not field.is_text and field.kind != "flag" and (is_unit(unit) or unit == "-"):
            is_certain = True
        elif fold(unit) in ("unit", "units"):
            unit = ""
        elif unit == cell:
            try:
                require_unit(field, unit)
            except CellError:
                return []
        found[position] = replace(heading, unit=unit)
    return found if is_certain else []
