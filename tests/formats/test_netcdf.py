from pathlib import Path

import netCDF4
import pandas as pd
import pytest
import xarray as xr

import mirp_linopy as mirp
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import PROBLEMS

# Written by the release that brought each format version. Never write these again.
STORED = Path(__file__).parents[1] / "files" / "version-1"


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_instance_comes_back_whole(problem, tmp_path):
    instance = mirp.generate(problem, 1, tmp_path / "instance.nc")
    assert fingerprint(mirp.load(tmp_path / "instance.nc")) == fingerprint(instance)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_stored_plan_opens_and_costs_the_same(problem, tmp_path):
    plan = mirp.load_plan(next(STORED.parent.glob(f"version-*/{problem}.nc")))
    verdict = mirp.check(plan.instance, plan.calls)
    assert verdict.feasible
    assert verdict.costs == pytest.approx(plan.verdict.costs)

    mirp.convert(plan, tmp_path / "again.nc")
    again = mirp.load_plan(tmp_path / "again.nc")
    assert (again.status, again.notes, again.run) == (plan.status, plan.notes, plan.run)
    pd.testing.assert_frame_equal(again.calls, plan.calls)
    pd.testing.assert_frame_equal(again.verdict.timeline, plan.verdict.timeline)
    xr.testing.assert_identical(again.verdict.stock, plan.verdict.stock)


@pytest.mark.parametrize("name", ["instance.nc", "instance.xlsx", "instance.yaml", "tables"])
def test_a_stored_instance_opens_unchanged(name):
    planned = mirp.load_plan(STORED / "split-cargo.nc").instance
    assert fingerprint(mirp.load(STORED / name)) == fingerprint(planned)


@pytest.mark.parametrize("name", ["calls.csv", "calls.xlsx"])
def test_stored_calls_cost_the_same(name):
    objective = mirp.load_plan(STORED / "split-cargo.nc").objective
    assert mirp.check(STORED / "instance.nc", STORED / name).objective == pytest.approx(objective)


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    mirp.convert(STORED / "instance.nc", tmp_path / "instance.nc")
    with netCDF4.Dataset(tmp_path / "instance.nc", "a") as file:
        file.format_version = 999
    with pytest.raises(mirp.InputError, match="Upgrade mirp-linopy"):
        mirp.load(tmp_path / "instance.nc")


def test_a_truncated_file_is_named(tmp_path):
    whole = (STORED / "split-cargo.nc").read_bytes()
    (tmp_path / "cut.nc").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(mirp.InputError, match=r"cut\.nc: is damaged"):
        mirp.load_plan(tmp_path / "cut.nc")
