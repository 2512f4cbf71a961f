"""Excel's old .xls, through xlrd."""

from datetime import timedelta
from io import StringIO
from typing import Any

import xlrd

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.tables.books.number_formats import as_shown
from mirp_linopy.formats.tables.books.pages import Book, Page
from mirp_linopy.formats.tables.cells import Cell, failed
from mirp_linopy.formats.tables.table import Area

SIGNATURE = b"\xd0\xcf\x11\xe0"
# xlrd reads a whole sheet at once, so the size of the file is what bounds its time.
MOST_XLS_BYTES = 10_000_000


def read(content: bytes, book: Book) -> None:

    if len(content) > MOST_XLS_BYTES:
        raise InputError(
            f"{book.path}: is larger than the limit of {MOST_XLS_BYTES:,} bytes. Save it as .xlsx."
        )
    with xlrd.open_workbook(
        file_contents=content,
        logfile=StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    ) as source:
        for name in filter(book.wants, source.sheet_names()):
            sheet = source.sheet_by_name(name)
            _fill(book.page(name, bool(sheet.visibility)), sheet, source)


def _fill(page: Page, sheet: Any, source: Any) -> None:
    for index in range(sheet.nrows):
        filled = {at: cell for at, cell in enumerate(sheet.row(index)) if cell.value != ""}
        fonts = (source.font_list[source.xf_list[c.xf_index].font_index] for c in filled.values())
        hidden = index in sheet.rowinfo_map and bool(sheet.rowinfo_map[index].hidden)
        values = {column: _value(cell, source) for column, cell in filled.items()}
        page.add(index + 1, values, hidden, any(font.struck_out for font in fonts))
        # xlrd does not tell of formulas, but only a formula gives an empty text.
        for column, kind in enumerate(sheet.row_types(index)):
            if kind == xlrd.XL_CELL_TEXT and column not in filled:
                page.formulas.append((index + 1, column, None))
        if page.is_full:
            break
    page.hidden_columns += [range(at, at + 1) for at, c in sheet.colinfo_map.items() if c.hidden]
    page.merged += [
        Area(range(top + 1, bottom + 1), range(left, right))
        for top, bottom, left, right in sheet.merged_cells
    ]


def _value(cell: Any, source: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return failed(xlrd.error_text_from_code.get(cell.value, cell.value))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    style = source.format_map.get(source.xf_list[cell.xf_index].format_key)
    code, value = (style and style.format_str) or "", cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_span = value < 1 or "[h" in code.casefold()
        value = (
            timedelta(days=value) if is_span else xlrd.xldate_as_datetime(value, source.datemode)
        )
    return as_shown(value, code)
