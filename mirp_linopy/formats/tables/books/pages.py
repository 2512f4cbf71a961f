"""The sheets of a workbook while they are read, and what a user may not see in them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from openpyxl.utils import get_column_letter

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.tables.cells import Cell, Unreadable
from mirp_linopy.formats.tables.findings import listed
from mirp_linopy.formats.tables.table import MOST_COLUMNS, Area, Row, Table, require_cells
from mirp_linopy.formats.text import fold

RECALCULATE = "Open the workbook, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it."
NOT_COMPUTED = Unreadable(f"is a formula that was never computed. {RECALCULATE}")


@dataclass
class Page:
    """One sheet. `formulas` holds the row, the column and the stored value of each."""

    name: str
    place: str
    most: float
    is_hidden: bool
    rows: list[Row] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: list[int] = field(default_factory=list)
    formulas: list[tuple[int, int, Cell]] = field(default_factory=list)
    cells: int = 0

    @property
    def is_full(self) -> bool:
        """A row takes about as long to read as two cells."""
        return self.cells + 2 * len(self.rows) > self.most

    def add(self, number: int, cells: dict[int, Cell], hidden: bool, struck: bool) -> None:
        """Take a row's cells by their columns. Only what is filled counts towards the limits."""
        cells = {column: cell for column, cell in cells.items() if cell is not None}
        if not cells:
            return
        width = max(cells) + 1
        if width > MOST_COLUMNS:
            raise InputError(
                f"{self.place}: has more than {MOST_COLUMNS:,} columns. Remove the rest."
            )
        self.cells += width
        require_cells(self.cells, self.place)
        self.rows.append(Row(number, list(map(cells.get, range(width)))))
        self.hidden_rows += [number] * hidden
        self.struck_rows += [number] * struck

    def notes(self) -> Iterable[str]:
        filled = {i for row in self.rows for i, cell in enumerate(row.cells) if cell is not None}
        columns = [i for i in sorted(filled) if any(i in span for span in self.hidden_columns)]
        if self.is_hidden and self.rows:
            yield f"{self.place}: is hidden, but was read. To leave it out, begin its name with #."
        for noun, items, look in (
            ("row", self.hidden_rows, "hidden or filtered out"),
            ("column", [get_column_letter(column + 1) for column in columns], "hidden"),
            ("row", self.struck_rows, "struck through"),
        ):
            if items:
                yield (
                    f"{self.place}, {listed(noun, items)}: {look}, but read like the rest. "
                    "Delete what should not count."
                )


@dataclass
class Book:
    """stale: why the stored values of its formulas may be out of date, if they may."""

    path: Path
    wanted: Callable[[str], bool]
    most: float
    pages: list[Page] = field(default_factory=list)
    stale: str = ""

    def wants(self, name: str) -> bool:
        return self.wanted(fold(name))

    def page(self, name: str, is_hidden: bool) -> Page:
        self.pages.append(Page(name, f'{self.path}, sheet "{name}"', self.most, is_hidden))
        return self.pages[-1]

    def tables(self) -> list[Table]:
        values = [value for page in self.pages for _, _, value in page.formulas]
        # A program that writes formulas without computing them stores 0 or nothing for each.
        stale = self.stale or (
            "" if any(values) else "no formula has a value other than 0 or blank"
        )
        return [
            Table.of(
                page.name,
                page.place,
                page.rows,
                usual_mark="",
                merged=page.merged,
                notes=[*page.notes(), *_doubt_formulas(page, stale)],
                is_cut=page.is_full,
            )
            for page in self.pages
        ]


def _doubt_formulas(page: Page, reason: str) -> list[str]:
    read = [(row, column) for row, column, value in page.formulas if value is not NOT_COMPUTED]
    if not (read and reason):
        return []
    return [
        f"{page.place}, row {read[0][0]}, column {get_column_letter(read[0][1] + 1)}: is a formula "
        f"that may not have been computed, as {reason}. {RECALCULATE}"
    ]
