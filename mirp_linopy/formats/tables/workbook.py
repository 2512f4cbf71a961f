"""Tables in workbooks: .xlsx is read and written, and .ods and .xls are read."""

import warnings
from collections.abc import Callable, Iterable
from datetime import datetime, time
from math import inf, isfinite
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.books import ods, xls, xlsx
from mirp_linopy.formats.tables.books.pages import Book
from mirp_linopy.formats.tables.cells import Cell, as_text
from mirp_linopy.formats.tables.csv_file import FORMULA
from mirp_linopy.formats.tables.table import Sheet, Table
from mirp_linopy.formats.text import read_bytes
from mirp_linopy.formats.zips import open_zip

WORKBOOKS = (".xlsx", ".xlsm", ".ods", ".xls")
HEADER_FILL = PatternFill("solid", start_color="DDE7F0")
WIDEST_COLUMN = 100


def read_workbook(path: Path, wanted: Callable[[str], bool], most: float = inf) -> list[Table]:
    """The sheets whose folded name is `wanted`, up to `most` cells each."""
    book = Book(path, wanted, most)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            _fill_book(book)
    except InputError:
        raise
    except Exception as error:  # The libraries let through whatever a damaged part causes.
        raise InputError(
            f"{path}: is damaged, has a password, or is not a workbook ({error}). "
            "Save it as .xlsx again."
        ) from error
    return book.tables()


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


def _fill_book(book: Book) -> None:
    """By the content, since programs save one format under the suffix of another."""
    content = read_bytes(book.path)
    if content.startswith(xls.SIGNATURE):
        xls.read(content, book)
        return
    with open_zip(book.path) as archive:
        (ods if ods.CONTENT in archive.namelist() else xlsx).read(archive, book)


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
