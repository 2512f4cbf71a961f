from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.tables.cells import CellError, Notation, as_text
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.text import read_text


@pytest.mark.parametrize(
    ("text", "beside", "usual", "number"),
    [
        ("1.234", "", ".", 1.234),
        ("1,234", "", ",", 1.234),
        ("1,234", "0.5", ".", 1234),
        ("1.234", "0,5", ",", 1234),
        ("1.234", "2.000.000", "", 1234),
        ("0,999", "", ".", 0.999),
        ("1.234,5", "", ".", 1234.5),
        ("1,234.5", "", ",", 1234.5),
        ("1\u202f234,5", "", "", 1234.5),
        ("1'234.5", "", "", 1234.5),
        ("12,34,567", "", "", 1234567),
        ("\u22121,5E+03", "", "", -1500),
    ],
)
def test_numbers(text, beside, usual, number):
    assert Notation.of([text, beside], usual).number(text) == number


@pytest.mark.parametrize(
    ("text", "beside", "usual"),
    [("1,234", "", "."), ("1.234", "", ","), ("1.234", "", ""), ("1.234", "0,5", ".")],
)
def test_an_ambiguous_number_is_not_guessed(text, beside, usual):
    with pytest.raises(CellError, match=r"may be 1\.234 or 1234"):
        Notation.of([text, beside], usual).number(text)


@pytest.mark.parametrize("text", ["NaN", "1_000", "1,2,3", "12 34", "5 t", "20%", "-", "e5"])
def test_what_is_not_a_number(text):
    with pytest.raises(CellError, match="not a number"):
        Notation().number(text)


@settings(max_examples=300)
@given(st.floats(min_value=-1e300, allow_nan=False))
def test_every_float_reads_back_exactly(number):
    assert Notation().number(as_text(number)) == number


@pytest.mark.parametrize(
    ("text", "beside"),
    [
        ("2027-02-01 18:00", ""),
        ("2027/2/1 18:00", ""),
        ("01.02.2027 18:00:00", ""),
        ("01/02/2027 18:00", "13/02/2027"),
        ("2/1/27 6:00 PM", "2/13/27"),
        ("1-Feb-27 18:00", ""),
        ("February 1, 2027 18:00", ""),
    ],
)
def test_dates(text, beside):
    assert Notation.of([text, beside], ".").date(text) == datetime(2027, 2, 1, 18)


def test_an_ambiguous_date_is_not_guessed():
    with pytest.raises(CellError, match="day or month first"):
        Notation().date("01/02/2027")


def test_dates_among_periods_shorter_than_a_day():
    calendar, notation = Calendar("2027-01-01", 6), Notation()
    assert calendar.period("2027-01-02", notation) == 4
    assert calendar.last_period("2027-01-02", notation) == 7
    assert calendar.last_period("2027-01-02 06:00", notation) == 5
    with pytest.raises(CellError, match="inside period 4"):
        calendar.period("2027-01-02 01:00", notation)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Мурманск", "cp1251"), ("上海港", "gbk"), ("Πειραιάς", "cp1253"), ("Łódź", "cp1250")],
)
def test_other_code_pages_are_refused_at_their_line(tmp_path, name, encoding):
    (tmp_path / "ports.csv").write_bytes(f"port\n{name}\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .* Save it as UTF-8"):
        read_text(tmp_path / "ports.csv")


def test_a_guessed_code_page_is_shown(tmp_path, caplog):
    (tmp_path / "ports.csv").write_bytes("port,x\r\nGdańsk,1\r\n".encode("cp1250"))
    read_text(tmp_path / "ports.csv")
    assert 'If "Gdañsk" is misspelt' in caplog.text
