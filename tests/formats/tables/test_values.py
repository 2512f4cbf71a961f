"""Units, degrees and times of day, cell by cell."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mirp_linopy.core.errors import suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.books.number_formats import as_shown
from mirp_linopy.formats.tables.cells import CellError
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.values import lone_value


def value(field, cell, period_hours=12):
    return lone_value(FIELDS[field], cell, Calendar("2027-03-01", period_hours))


@pytest.mark.parametrize(
    ("field", "cell", "expected"),
    [
        ("distance", "1 086 n.m.", 2011.272),
        ("distance", "100 statute miles", 160.9344),
        ("distance", as_shown(1086, '#,##0" nm"'), 2011.272),
        ("speed", "18,52 km/h", 10),
        ("speed", "13 kt", 13),
        ("speed", "\uff11\uff13", 13),
        ("rate", "10 m³/h", 120),
        ("capacity", as_shown(20_000, '0.0,"kt"'), 20_000),
        ("port_fee", "€ 1.234,5", 1234.5),
        ("port_fee", as_shown(9000, '_([$$-409]* #,##0_);_([$$-409]* (#,##0);_(* "-"_)'), 9000),
        ("cost_per_km", "$18.52/nm", 10),
        ("holding_cost", "2 USD per t and day", 1),
        ("fuel_laden", "1 t/h", 24),
        ("travel_time", "1.5 days", 3),
        ("travel_time", "36:00", 3),
        ("ballast_discount", as_shown(0.2, "0%"), 0.2),
        ("ballast_discount", as_shown(20, '0"%"'), 0.2),
        ("start_time", "2027-03-02 07.30", 2.625),
        ("start_time", "Tue 2nd Mar 2027 0600", 2.5),
        ("start_time", "02.03.2027 6 pm", 3.5),
        ("start_time", "2027-03-02 24:00", 4),
        ("latest", "2027-03-02 24:00", 3),
        ("latitude", "N 51° 57.0'", 51.95),
        ("latitude", "-0°30'", -0.5),
        ("latitude", "33.9 south", -33.9),
        ("longitude", "00912W", -9.2),
        ("longitude", as_shown(9.2, '0.0"°W"'), -9.2),
    ],
)
def test_values(field, cell, expected):
    assert value(field, cell) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("field", "cell", "words"),
    [
        ("distance", "5 M", "nautical or statute"),
        ("distance", "5 t", "does not fit. Give the amount in km"),
        ("capacity", "20 kt", "the instance names no unit"),
        ("opening_stock", as_shown(0.4, "0.0%"), "percentage"),
        ("start_time", "06:00", "lacks its date"),
        ("window_opens", "06:00", "periods of 12 hours"),
        ("latitude", "9.2W", "Swap latitude and longitude"),
        ("latitude", "51°75'N", "below 60"),
        ("longitude", "-9.2E", "both a sign and a hemisphere"),
        ("longitude", "9°12'O", "9°12'W or -9.2"),
    ],
)
def test_what_is_not_guessed(field, cell, words):
    with pytest.raises(CellError, match=words):
        value(field, cell)


def test_a_window_by_the_clock():
    assert [value("window_closes", text, 24) for text in ("18:00", "24:00")] == [0.75, 1]


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 59), st.sampled_from("EW"))
def test_degrees_minutes_and_seconds(degrees, minutes, seconds, side):
    expected = (degrees + minutes / 60 + seconds / 3600) * (1 if side == "E" else -1)
    for layout in ("{}°{}'{}\"{}", "{:03} {:02} {:02} {}", "{3}{0}:{1}:{2}"):
        text = layout.format(degrees, minutes, seconds, side)
        assert value("longitude", text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("word", "other"),
    [("min_load", "max_load"), ("Vessel 7", "Vessel 1"), ("draft", "rate"), ("Bergen", "Aberdeen")],
)
def test_another_thing_is_not_suggested(word, other):
    assert suggest(word, [other]) == f"Use one of: {other}."
