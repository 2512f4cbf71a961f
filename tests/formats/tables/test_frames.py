"""`mirp.tables` and `mirp.instance`, with what users of pandas really pass."""

from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from formats.tables.editing import SAMPLE
from formats.tables.test_writing import AWKWARD, names, random_instance
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mirp_linopy as mirp
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import PROBLEMS

PORTS = [
    {"port": "Oslo", "role": "loading", "max_stock": 90, "berths": 2},
    {"port": "007", "role": "discharging", "max_stock": 50.1},
]
FLEET = {
    "problem": "split-cargo",
    "horizon": 6,
    "start_date": "2027-03-01",
    "ports": PORTS,
    "vessels": [{"vessel": "Ada", "capacity": 20, "start_port": "Oslo", "optional": True}],
    "legs": [{"travel_time": 2}],
    "changes": [{"port": "Oslo", "from": 2, "to": 3, "berths": 0}],
}
FRAME = pd.DataFrame(PORTS)
EXPECTED = fingerprint(mirp.instance(**FLEET))


def faults(**changes):
    with pytest.raises(mirp.InputError) as caught:
        mirp.instance(**FLEET | changes)
    return str(caught.value)


def assert_kept(instance):
    again = mirp.instance(**mirp.tables(instance))
    assert (fingerprint(again), again.attrs) == (fingerprint(instance), instance.attrs)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_problem_comes_back_exactly(problem):
    assert_kept(mirp.generate(problem, seed=2))


def test_dates_and_awkward_names_come_back():
    assert_kept(mirp.load(SAMPLE))
    assert_kept(random_instance(AWKWARD, AWKWARD[:3], 0))


@settings(max_examples=4, phases=[Phase.generate])
@given(names, names, st.integers(0, 99))
def test_random_instances_come_back(ports, vessels, seed):
    assert_kept(random_instance(ports, vessels, seed))


def test_columns_have_types_to_compute_with():
    tables = mirp.tables(FLEET)
    types = {name: str(kind) for table in tables.values() for name, kind in table.dtypes.items()}
    expected = {"port": "str", "max_stock": "float64", "optional": "boolean", "from": "Int64"}
    assert types.items() >= (expected | {"berths": "Int64"}).items()
    assert dict(tables["settings"].values) == {
        "name": "instance",
        "problem": "split-cargo",
        "horizon": 6,
        "start_date": pd.Timestamp("2027-03-01"),
    }


def test_a_workbook_read_by_pandas_is_the_same_instance(tmp_path):
    mirp.convert(SAMPLE, tmp_path / "fleet.xlsx")
    sheets = pd.read_excel(tmp_path / "fleet.xlsx", None, keep_default_na=False)
    assert sheets.keys() - {"help"} == mirp.tables(SAMPLE).keys()
    assert fingerprint(mirp.instance(**sheets)) == fingerprint(mirp.load(SAMPLE))


SHAPES = {
    "frame": {"ports": FRAME},
    "nullable types": {"ports": FRAME.convert_dtypes()},
    "small types": {"ports": FRAME.astype({"max_stock": "float32", "role": "category"})},
    "key as index": {"ports": FRAME.set_index("port")},
    "key as index and column": {"ports": FRAME.set_index("port", drop=False)},
    "key as unnamed index": {"ports": FRAME.set_index("port").rename_axis(None)},
    "two keys as index": {"changes": pd.DataFrame(FLEET["changes"]).set_index(["port", "from"])},
    "an index of one's own": {"ports": FRAME.rename_axis("id")},
    "columns": {"ports": FRAME.to_dict("list")},
    "columns as dicts": {"ports": FRAME.to_dict()},
    "columns as arrays": {"ports": {name: FRAME[name].to_numpy() for name in FRAME}},
    "rows by name": {"ports": FRAME.set_index("port").to_dict("index")},
    "rows as series": {"ports": [row for _, row in FRAME.iterrows()]},
    "polars": {"ports": pl.DataFrame(PORTS)},
    "one dict": {"vessels": FLEET["vessels"][0], "legs": pd.Series({"travel_time": 2})},
    "a list of names": {"ports": ["Oslo", "007"], "stocks": FRAME, "products": None, "holds": []},
    "timestamps": {
        "start_date": np.datetime64("2027-03-01"),
        "changes": {"port": "Oslo", "from": pd.Timestamp("2027-03-03"), "to": date(2027, 3, 4)}
        | {"berths": Decimal(0), "period": pd.NaT, "rate": pd.NA},
    },
    "numpy scalars": {
        "horizon": np.int32(6),
        "problem": np.str_("split-cargo"),
        "vessels": FLEET["vessels"][0] | {"capacity": np.array(20), "optional": np.True_},
    },
    "settings as a dict": {"horizon": None, "settings": {"horizon": 6}},
    "settings as one row": {"horizon": None, "settings": pd.DataFrame({"horizon": [6]})},
    "a keyword over a setting": {"settings": [{"setting": "Horizon", "value": 9}]},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_usual_shape_is_the_same_instance(shape):
    assert fingerprint(mirp.instance(**FLEET | SHAPES[shape])) == EXPECTED


def test_the_given_tables_are_left_as_they_were():
    tables = mirp.tables(FLEET)
    assert mirp.instance(tables, horizon=4, name="short").attrs["name"] == "short"
    assert fingerprint(mirp.load(tables)) == EXPECTED


def test_a_setting_fills_the_blanks_of_a_column():
    instance = mirp.instance(**FLEET | {"changes": None}, settings={"berths": 3})
    assert instance.berths.values.tolist() == [2, 3]


WRONG = FRAME.assign(max_stock=[90, "lots"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ports": WRONG}, 'table "ports", row 1, column "max_stock": max_stock "lots" is not a'),
        ({"ports": WRONG.set_index("port")}, 'row "007", column "max_stock"'),
        ({"ports": WRONG.set_axis([0, 0])}, "row at position 1, column"),
        ({"ports": FRAME.rename(columns={"berths": "berth"})}, 'Did you mean "berths"'),
        ({"ports": "ports.csv"}, 'table "ports": is not a table'),
        ({"ports": [("Oslo", "loading")]}, 'table "ports": is not a table'),
        ({"ports": {"port": ["A", "B"], "berths": [1]}}, "all of one length"),
        ({"ports": None}, "lists no ports"),
        ({"vesels": FLEET["vessels"]}, 'Did you mean "vessels"'),
        ({"horizn": 3}, 'keywords: "horizn" is not a setting. Did you mean "horizon"'),
        ({"horizon": None}, "horizon is missing"),
        ({"horizon": 10**400}, "keywords: horizon"),
        ({"problem": "split"}, 'keywords: problem "split" is not known'),
        ({"berths": 3}, 'keywords: berths is also given in table "ports"'),
        ({"speed": [12, 13]}, "keywords: speed holds several values"),
        ({"legs": {"travel_time": pd.Timedelta(days=2)}}, "travel_time is a length of time"),
    ],
)
def test_a_fault_names_its_place(changes, message):
    assert message in faults(**changes)


def test_messages_are_those_of_files(tmp_path):
    mirp.convert(FLEET, tmp_path / "fleet")
    vessels = pd.DataFrame(FLEET["vessels"]).assign(start_port="Olso", capacity=-1)
    vessels.to_csv(tmp_path / "fleet/vessels.csv", index=False)
    with pytest.raises(mirp.InputError) as caught:
        mirp.load(tmp_path / "fleet")
    said = [line.split(": ", 1)[1] for line in faults(vessels=vessels).splitlines()]
    assert said == [line.split(": ", 1)[1] for line in caught.value.lines]
    assert len(said) == 2
