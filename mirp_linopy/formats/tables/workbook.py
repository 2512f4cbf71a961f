"""Tables in .xlsx workbooks."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, time
from math import isfinite
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter, range_boundaries

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.cells import Cell, Unreadable, as_cell, as_text
from mirp_linopy.formats.tables.csv_file import FORMULA
from mirp_linopy.formats.tables.table import Row, Sheet, Table, require_cells, within_limits
from mirp_linopy.formats.text import fold
from mirp_linopy.formats.zips import open_zip

HAS_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
NOT_COMPUTED = Unreadable(
    "is a formula that was never computed. Open the workbook in a spreadsheet and save it."
)
HEADER_FILL = PatternFill("solid", start_color="DDE7F0")
WIDEST_COLUMN = 100


def read_workbook(path: Path, wanted: Callable[[str], bool]) -> list[Table]:
    """The sheets whose folded name is `wanted`, with formulas as their last computed values."""
    try:
        with open_zip(path) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            values, formulas = (
                openpyxl.load_workbook(archive.fp, True, data_only=computed, keep_links=False)
                for computed in (True, False)
            )
            return [
                _table(sheet, formulas[sheet.title], f'{path}, sheet "{sheet.title}"')
                for sheet in values.worksheets
                if wanted(fold(sheet.title))
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes.
        raise InputError(
            f"{path}: is damaged, has a password, or is not a workbook ({error}). "
            "Save it again as .xlsx."
        ) from error


def write_workbook(sheets: Iterable[Sheet], path: Path) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        for number, row in enumerate((sheet.header, *sheet.rows), start=1):
            for column, value in enumerate(row, start=1):
                if isinstance(value, str) and ILLEGAL_CHARACTERS_RE.search(value):
                    raise InputError(f"{path}: cannot hold the name {value!r}. Rename it.")
                if value is not None:
                    _fill(page.cell(number, column), value)
        _style(page, sheet)
    with atomic_file(path) as staged:
        book.save(staged)


def _table(values: Any, formulas: Any, place: str) -> Table:
    # In read-only mode, which alone is safe on huge ranges, openpyxl does not tell of merged cells.
    with values._get_source() as source:
        xml = source.read()
    require_cells(xml.count(b"<c ") + xml.count(b"<c>"), place)
    rows = list(within_limits(_rows(values, formulas if HAS_FORMULA.search(xml) else None), place))
    _unmerge(rows, [area.decode() for area in MERGED.findall(xml)], place)
    return Table.of(values.title, place, rows, usual_mark="")


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()  # Some programs state a wrong size.
    typed = formulas.iter_rows() if formulas else None
    for number, row in enumerate(values.iter_rows(), start=1):
        yield Row(number, list(map(_cell, row, next(typed) if typed else row)))


def _cell(computed: Any, typed: Any) -> Cell:
    if computed.data_type == "e":
        return Unreadable(f"holds the error {computed.value}. Mend its formula.")
    if typed.data_type == "f" and computed.value is None and computed.data_type == "n":
        return NOT_COMPUTED
    return as_cell(computed.value)


def _unmerge(rows: list[Row], areas: Iterable[str], place: str) -> None:
    """Repeat a cell down the rows that it is merged over, where a blank would mean "all"."""
    filled = 0
    for area in areas:
        column, first, _, last = range_boundaries(area)
        merged = rows[first - 1 : last]
        filled += len(merged) * column
        require_cells(filled, place)
        if merged and column <= len(merged[0].cells):
            for index, row in enumerate(merged[1:], start=first):
                if any(cell is not None for cell in row.cells):
                    cells = [*row.cells, *[None] * (column - len(row.cells))]
                    cells[column - 1] = merged[0].cells[column - 1]
                    rows[index] = Row(row.number, cells)


def _fill(cell: Any, value: Cell) -> None:
    if isinstance(value, datetime):
        cell.value = value
        cell.number_format = "yyyy-mm-dd" if value.time() == time() else "yyyy-mm-dd hh:mm"
        return
    # Given a float, openpyxl would write 16 digits, one too few. Given "=1+1", it would write a
    # formula. So each value goes in as text, and its type is set afterwards.
    cell.value = as_text(value)
    cell.data_type = "n" if isinstance(value, float) and isfinite(value) else "s"
    if isinstance(value, str) and FORMULA.match(value):
        cell.quotePrefix = True


def _style(page: Any, sheet: Sheet) -> None:
    page.freeze_panes = "A2"
    # Printed, a sheet is one page wide, with its header on every page.
    page.print_title_rows = "1:1"
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    for column, name in enumerate(sheet.header):
        cell = page.cell(1, column + 1)
        cell.font, cell.fill = Font(bold=True), HEADER_FILL
        if name in sheet.meanings:
            cell.comment = Comment(sheet.meanings[name], "mirp", height=130, width=320)
        shown = (row[column] for row in sheet.rows[:200])
        lengths = (10 if isinstance(value, float) else len(as_text(value)) for value in shown)
        width = min(max([len(name), *lengths]) + 3, WIDEST_COLUMN)
        page.column_dimensions[get_column_letter(column + 1)].width = width
