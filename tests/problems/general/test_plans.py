"""Plans with modes in every format, and the sheet of voyages."""

from datetime import datetime

import openpyxl
import pandas as pd
import pytest
from problems.general.shuttle import HOLDS, SPEEDS, call, calls, shuttle

import mirp_linopy as mirp

CALLS = calls(
    call("Well", 0.25, 1.25, 50, hold="fore", mode="eco"),
    call("Well", 0.25, 1.25, 40, product="gas", hold="aft", mode="eco"),
    call("Town", 2.5, 3, 50, hold="fore", mode="full"),
    call("Well", 5, 6, 10, hold="fore", mode="eco"),
    call("Well", 2, 3, 70, "Bea"),
    call("Town", 7, 8, 0, "Bea", product=""),
)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "plan.nc"
    instance = shuttle(**HOLDS, **SPEEDS, fuel_price=1, start_date="2027-03-01")
    assert mirp.check(instance, CALLS, path).feasible
    return mirp.load_plan(path)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_calls_come_back_with_their_modes(plan, tmp_path, name):
    mirp.convert(plan, tmp_path / name)
    assert mirp.check(plan.instance, tmp_path / name, tmp_path / "again.nc").objective == 50
    pd.testing.assert_frame_equal(mirp.load_plan(tmp_path / "again.nc").calls, CALLS)


def test_columns_without_a_choice_may_be_left_out():
    assert mirp.check(
        shuttle(), CALLS[4:].drop(columns=["mode", "compartment", "product"])
    ).feasible


def test_a_wrong_mode_or_a_missing_compartment_is_named_by_cell(plan):
    with pytest.raises(mirp.InputError, match=r'row 2, .* "ful" is not a mode. .* "full"'):
        mirp.check(plan.instance, CALLS.replace("full", "ful"))
    with pytest.raises(mirp.InputError, match=r"row 1, .* compartment is missing"):
        mirp.check(plan.instance, CALLS.replace("aft", ""))


def test_the_sheet_of_voyages_gives_each_parcel_its_place_and_time(plan, tmp_path):
    def march(day, hour=0):
        return datetime(2027, 3, day, hour)

    mirp.convert(plan, tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["voyages"].values
    sheet = {name: [row[column] for row in rows] for column, name in enumerate(header)}
    assert sheet["voyage"] == [1, 1, 1, 2, 1, 1]
    assert sheet["operation"] == ["load", "load", "discharge", "load", "load", "no cargo work"]
    assert sheet["on board"] == [90, 90, 40, 50, 70, 70]
    assert rows[2] == (
        *("Ada", 1, "Town", "full", 20, march(3, 6), march(3, 12), march(4)),
        *("discharge", "oil", "fore", 50, 40),
    )
