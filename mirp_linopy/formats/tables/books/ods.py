"""OpenDocument's .ods, through odfdo."""

from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from io import BytesIO
from typing import Any
from zipfile import ZipFile

from mirp_linopy.formats.tables.books.number_formats import as_shown
from mirp_linopy.formats.tables.books.pages import NOT_COMPUTED, Book, Page
from mirp_linopy.formats.tables.cells import Cell, failed
from mirp_linopy.formats.tables.table import MOST_COLUMNS, Area, require_cells

CONTENT = "content.xml"
STYLES = "/*/office:styles/*[@style:name] | /*/office:automatic-styles/*[@style:name]"
COLUMNS = "descendant::table:table-column"
ROWS = "descendant::table:table-row"
HIDDEN = ("collapse", "filter")


def read(archive: ZipFile, book: Book) -> None:
    from odfdo import Document  # It takes longer to load than most files take to read.

    assert archive.fp
    archive.fp.seek(0)
    document = Document(BytesIO(archive.fp.read()))
    styles = _Styles(document)
    body = document.body
    for number, name in enumerate(map(str, body.xpath("table:table/@table:name")), start=1):
        if book.wants(name):
            # By its path, since odfdo's own object for a sheet first visits all its rows.
            path = f"table:table[{number}]"
            style = "".join(map(str, body.xpath(f"{path}/@table:style-name")))
            page = book.page(name, styles.property(style, "table:display") == "false")
            _fill(page, body.get_elements(f"{path}/{COLUMNS}"), _rows(body, path), styles)


class _Styles:
    """Looks up what a style says, or else its parent."""

    def __init__(self, document: Any) -> None:
        parts = document.styles, document.content
        found = (part.get_elements(STYLES) for part in parts)
        self.by_name = {_get(style, "style:name"): style for part in found for style in part}
        self.property, self.number_format = cache(self._property), cache(self._number_format)

    def _property(self, name: str, attribute: str) -> str:
        for _ in range(len(self.by_name)):
            if (style := self.by_name.get(name)) is None:
                break
            if found := style.xpath(f"@{attribute} | */@{attribute}"):
                return str(found[0])
            name = _get(style, "style:parent-style-name")
        return ""

    def _number_format(self, name: str) -> str:
        """The cell style's format in Excel's code. A mapped style is that of positive numbers."""
        own = self.property(name, "style:data-style-name")
        sections = [self.property(own, "style:apply-style-name"), own]
        return ";".join("".join(self._codes(each)) for each in sections if each in self.by_name)

    def _codes(self, name: str) -> Iterator[str]:
        style = self.by_name[name]
        for part in style.children:
            if part.tag in ("number:text", "number:currency-symbol"):
                yield '"{}"'.format(part.text.replace('"', ""))
            elif part.tag.startswith("number:"):
                yield "0," if _get(part, "number:display-factor") not in ("", "1") else "0"
        yield "%" * (style.tag == "number:percentage-style")


def _fill(page: Page, columns: list[Any], rows: Iterator[Any], styles: _Styles) -> None:
    defaults: list[str] = []
    for column in columns:
        span = range(
            len(defaults), min(len(defaults) + _count(column, "columns-repeated"), MOST_COLUMNS)
        )
        defaults += [_get(column, "table:default-cell-style-name")] * len(span)
        page.hidden_columns += [span] * (_get(column, "table:visibility") in HIDDEN)
    number = 1
    for row in rows:
        cells, struck = _cells(page, row, number, styles, defaults)
        repeats = _count(row, "rows-repeated")
        require_cells(repeats * len(cells), page.place)
        for offset in range(repeats if cells else 0):
            page.add(number + offset, cells, _get(row, "table:visibility") in HIDDEN, struck)
            if page.is_full:
                return
        number += repeats


def _rows(body: Any, path: str) -> Iterator[Any]:
    """In growing batches, since odfdo makes an object of each row that it finds."""
    done, batch = 0, 15_000
    while rows := body.get_elements(f"{path}/{ROWS}[position() <= {done + batch}]")[done:]:
        yield from rows
        done, batch = done + batch, batch * 8


def _cells(
    page: Page, row: Any, number: int, styles: _Styles, defaults: list[str]
) -> tuple[dict[int, Cell], bool]:
    cells: dict[int, Cell] = {}
    column, struck = 0, False
    for cell in row.children:
        repeats = _count(cell, "columns-repeated")
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            page.merged.append(Area(range(number, number + height), range(column, column + width)))
        if cell.tag == "table:table-cell" and (value := _value(cell)) is not None:
            for at in range(column, min(column + repeats, max(column, MOST_COLUMNS) + 1)):
                style = _get(cell, "table:style-name") or "".join(defaults[at : at + 1])
                is_percent = _get(cell, "office:value-type") == "percentage"
                cells[at] = as_shown(value, "0%" if is_percent else styles.number_format(style))
                struck |= styles.property(style, "style:text-line-through-style") not in (
                    "",
                    "none",
                )
                if _get(cell, "table:formula"):
                    page.formulas.append((number, at, cells[at]))
        column += repeats
    return cells, struck


def _value(cell: Any) -> object:
    kind = _get(cell, "office:value-type")
    if kind in ("", "string"):
        text = "\n".join(line.inner_text for line in cell.get_elements("text:p"))
        if _get(cell, "calcext:value-type") == "error":
            return failed(text)
        is_pending = not (kind or text) and _get(cell, "table:formula")
        return NOT_COMPUTED if is_pending else text or _get(cell, "office:string-value") or None
    if kind in ("float", "percentage", "currency") and not _get(cell, "office:value"):
        return NOT_COMPUTED
    value = cell.get_value()
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return float(value) if isinstance(value, Decimal) else value


def _count(element: Any, what: str) -> int:
    return int(_get(element, f"table:number-{what}") or 1)


def _get(element: Any, attribute: str) -> str:
    return element.get_attribute_string(attribute) or ""
