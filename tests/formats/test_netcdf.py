import re
import shutil
import subprocess
import sys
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


def test_no_reader_crashes_while_xarray_holds_the_file(tmp_path):
    script = """
import sys, xarray, mirp_linopy as mirp
from pathlib import Path
from mirp_linopy.reporting.outline import outline
from mirp_linopy.study.resources import model_mb
for path in map(Path, sys.argv[1:]):
    with xarray.open_datatree(path) as held:
        for _ in range(2):
            mirp.load_plan(path), mirp.load(path), outline(path), model_mb(str(path), 1)
        assert list(held["calls"].port.values) == list(mirp.load_plan(path).calls.port)
"""
    plans = [STORED / "split-cargo.nc", STORED.parent / "version-2" / "general.nc"]
    assert subprocess.run([sys.executable, "-c", script, *plans]).returncode == 0


def test_one_module_opens_netcdf_files():
    opens = re.compile(r"netCDF4\.Dataset\(|(open|load)_(datatree|groups|dataset)\((?!store)")
    sources = Path(mirp.__file__).parent.rglob("*.py")
    assert [p.name for p in sources if opens.search(p.read_text("utf-8"))] == ["netcdf_file.py"]


def test_a_locked_plan_is_read_if_whole_and_is_never_called_damaged(tmp_path):
    fcntl = pytest.importorskip("fcntl")
    path = shutil.copy(STORED / "split-cargo.nc", tmp_path / "plan.nc")
    with path.open("rb+") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert mirp.load_plan(path).feasible
        for length in (5000, 0):
            held.truncate(length)
            with pytest.raises(mirp.InputError, match=r"plan\.nc: is locked by another program"):
                mirp.load_plan(path)


def test_a_folder_is_not_called_damaged(tmp_path):
    with pytest.raises(mirp.InputError, match="is a folder"):
        mirp.load_plan(tmp_path)
