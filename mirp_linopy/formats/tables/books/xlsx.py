"""Excel's .xlsx, through the parts of openpyxl.

Its `load_workbook` would read every shared text first, visit every empty row, and give either
a formula or its value. Its parser of sheets does none of that.
"""

import re
from functools import cached_property
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS
from openpyxl.xml.functions import fromstring

from mirp_linopy.formats.tables.books.number_formats import as_shown
from mirp_linopy.formats.tables.books.pages import NOT_COMPUTED, Book, Page
from mirp_linopy.formats.tables.cells import Cell, failed
from mirp_linopy.formats.tables.table import Area, require_cells

MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
# openpyxl's own object has this flag set wherever the file says nothing.
TO_COMPUTE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
BY_HAND = re.compile(rb"""calcMode=["']manual""")
TRUE = ("1", "true")


def read(archive: ZipFile, book: Book) -> None:
    reader = ExcelReader(archive.fp, read_only=True, keep_links=False)
    reader.read_manifest()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    settings = archive.read(reader.parser.workbook_part_name)
    is_computed = not TO_COMPUTE.search(settings)
    if not is_computed:
        book.stale = "the workbook is marked for recalculation"
    elif BY_HAND.search(settings):
        book.stale = "the workbook's calculation is set to manual"
    texts = _SharedTexts(reader)
    for sheet, link in reader.parser.find_sheets():
        if "chartsheet" not in link.Type and book.wants(sheet.name):
            page = book.page(sheet.name, sheet.state != "visible")
            xml = archive.read(link.target)
            require_cells(xml.count(b"<c ") + xml.count(b"<c>"), page.place)
            _Parser(xml, texts, reader.wb, is_computed).fill(page)
            for area in MERGED.findall(xml):
                left, top, right, bottom = range_boundaries(area.decode())
                page.merged.append(Area(range(top, bottom + 1), range(left - 1, right)))


class _SharedTexts:
    """Each is put together when a cell first asks for it."""

    def __init__(self, reader: ExcelReader) -> None:
        self.reader = reader
        self.known: dict[int, str] = {}

    @cached_property
    def nodes(self) -> list[Any]:
        part = self.reader.package.find(SHARED_STRINGS).PartName[1:]
        return fromstring(self.reader.archive.read(part)).findall("{*}si")

    def __getitem__(self, index: int) -> str:
        if index not in self.known:
            self.known[index] = Text.from_tree(self.nodes[index]).content.replace("x005F_", "")
        return self.known[index]


class _Parser(WorkSheetParser):
    def __init__(self, xml: bytes, texts: _SharedTexts, workbook: Any, is_computed: bool) -> None:
        dates = workbook._date_formats, workbook._timedelta_formats
        super().__init__(BytesIO(xml), texts, True, workbook.epoch, *dates)
        self.is_computed = is_computed
        own = dict(enumerate(workbook._number_formats, BUILTIN_FORMATS_MAX_SIZE))
        formats, styles = BUILTIN_FORMATS | own, workbook._cell_styles
        self.formats = {at: formats.get(style.numFmtId, "") for at, style in enumerate(styles)}
        self.struck = {
            at for at, style in enumerate(styles) if workbook._fonts[style.fontId].strike
        }

    def parse_cell(self, element: Any) -> dict[str, Any]:
        return super().parse_cell(element) | {"is_formula": element.find(FORMULA_TAG) is not None}

    def fill(self, page: Page) -> None:
        for number, cells in self.parse():
            values = {cell["column"] - 1: self._value(cell, page) for cell in cells}
            hidden = self.row_dimensions.pop(str(number), {}).get("hidden") in TRUE
            struck = any(c["style_id"] in self.struck and c["value"] is not None for c in cells)
            page.add(number, values, hidden, struck)
            if page.is_full:
                break
        for columns in self.column_dimensions.values():
            if columns.get("hidden") in TRUE:
                first = int(columns["min"])
                page.hidden_columns.append(range(first - 1, int(columns.get("max", first))))

    def _value(self, cell: dict[str, Any], page: Page) -> Cell:
        raw = cell["value"]
        if cell["data_type"] == "e":
            return failed(raw)
        value = as_shown(raw, self.formats.get(cell["style_id"], ""))
        if cell["is_formula"]:
            is_filler = value in (None, 0, "00:00:00", "0%")
            if (raw is None and cell["data_type"] == "n") or (is_filler and not self.is_computed):
                value = NOT_COMPUTED
            page.formulas.append((cell["row"], cell["column"] - 1, value))
        return value
