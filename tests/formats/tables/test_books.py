"""What a workbook holds beside its values, in each format."""

import csv
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from formats.tables.editing import PLAIN, faults_of

import mirp_linopy as mirp

SAVED = Path(__file__).with_name("books")


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    for name, text in PLAIN.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in row])
    return book


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".xls"])
def test_a_workbook_that_libreoffice_saved(suffix, caplog):
    """It is PLAIN, with what a spreadsheet can hide: see books/README.md."""
    instance = mirp.load(SAVED / f"fleet{suffix}")
    assert instance.distance.sel(port="Oslo").values[1:].tolist() == [926, 1852]
    assert instance.rate.sel(port="Kiel").values.tolist() == [1000] * 4 + [5] * 8
    assert instance.opening_stock.values[2] == instance.max_stock.values[2] == 12000
    assert instance.start_port.values.tolist() == ["Oslo", "Oslo"]
    assert instance.start_time.values.tolist() == [1, 2]
    assert instance.ballast_discount.values.tolist() == [0.2, 0.2]
    assert instance.window_opens.values[0] == 0.25
    assert instance.window_closes.values[0] == 1
    assert instance.port_fee.values.tolist() == [500, 700, 900]
    for words in (
        'sheet "changes": is hidden',
        'sheet "ports", row 3: hidden or filtered out',
        'sheet "vessels", column D: hidden',
        'sheet "stocks", row 4: struck through',
        'sheet "legs", row 5: is the total',
    ):
        assert words in caplog.text
    assert "formula" not in caplog.text


def test_a_formula_stored_as_zero_is_not_believed(tmp_path, book, caplog):
    book["stocks"]["C3"] = "=30000/30"
    for is_marked in (True, False):
        book.calculation.fullCalcOnLoad = is_marked
        book.save(typed := io.BytesIO())
        with zipfile.ZipFile(typed) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, re.sub(rb"</f><v( ?/>|></v>)", b"</f><v>0</v>", old.read(name)))
        if is_marked:
            assert "rate is a formula that was never computed" in faults_of(tmp_path / "a.xlsx")[0]
    mirp.load(tmp_path / "a.xlsx")
    assert "row 3, column C: is a formula that may not have been computed" in caplog.text


def test_a_heading_that_was_never_computed_hides_no_column(tmp_path, book):
    book["ports"]["B1"] = '="port_fee"'
    book.save(tmp_path / "a.xlsx")
    assert "row 1, column B: the heading is a formula" in faults_of(tmp_path / "a.xlsx")[0]


def test_number_formats_that_do_not_fit_get_a_note(tmp_path, book, caplog):
    book["vessels"]["B2"].number_format = '0 "kt"'
    book["vessels"]["D2"].number_format = '0 "rpm"'
    book.save(tmp_path / "a.xlsx")
    assert mirp.load(tmp_path / "a.xlsx").capacity.values.tolist() == [20000, 15000]
    assert "capacity is in kt, but" in caplog.text and 'shows "rpm"' in caplog.text


def test_a_cell_in_the_far_corner(tmp_path, book):
    book["legs"]["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    (fault,) = faults_of(tmp_path / "a.xlsx")
    assert "row 1048576, column XFD: has a value but no heading" in fault
