import codecs
import csv
from dataclasses import replace
from math import isnan

import netCDF4
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from reporting.samples import CALLS, checked, shuttle, shuttle_plan, without_plan

import mirp_linopy as mirp
from mirp_linopy.core.plan import TIMELINE_COLUMNS, table
from mirp_linopy.formats import netcdf
from mirp_linopy.reporting.comparisons import best_runs
from mirp_linopy.reporting.records import data_hash, records
from mirp_linopy.reporting.summary import COLUMNS, summarise, write_summary

LIBRARY_NAME = "LR1_1_DR1_3_VC1_V7a"


@pytest.fixture(scope="module")
def plan():
    return shuttle_plan(first_plan_seconds=1.0, instance_hash="abc")


@pytest.fixture(scope="module")
def library_plan(mirplib):
    instance = mirp.load(mirplib / "group1" / LIBRARY_NAME, horizon=45)
    calls = pd.read_csv(mirplib / "solutions" / f"{LIBRARY_NAME}_t45.csv")
    return checked(instance, calls.assign(product="product"))


def test_a_row_holds_the_figures_of_its_plan(plan):
    row = summarise([plan], [{"instance": "coast", "scenario": "dry"}]).iloc[0]
    assert row.dropna().to_dict() == {
        **{"instance": "coast", "scenario": "dry", "problem": "split-cargo", "horizon": 10},
        **{"formulation": "arc-flow", "method": "auto", "solver": "highs", "seed": 0},
        **{"status": "feasible", "objective": 310, "bound": 279, "gap": pytest.approx(0.1)},
        **{"seconds": 2, "first_plan_seconds": 1, "voyages": 2, "lowest_stock": 3},
        **{"record_source": "", "instance_hash": "abc"},
    }


def test_files_give_the_same_rows_without_being_loaded_whole(plan, tmp_path, monkeypatch):
    plans = [plan, shuttle_plan(calls=CALLS[:2]), without_plan("infeasible")]
    paths = [tmp_path / f"{number}.nc" for number in range(len(plans))]
    for each, path in zip(plans, paths, strict=True):
        netcdf.write_plan(each, path)
    monkeypatch.delattr(netcdf, "read_plan")
    summary = summarise(paths)
    pd.testing.assert_frame_equal(summary, summarise(plans))
    assert list(summary.status) == ["feasible", "no-plan", "infeasible"]
    assert summary[["objective", "voyages", "lowest_stock"]][1:].isna().all(axis=None)


def test_a_tank_without_demand_is_not_the_lowest():
    idle = shuttle(rate=("port", [10, 5, 0]), opening_stock=("port", [60, 20, 0]))
    assert summarise([shuttle_plan(idle)]).lowest_stock[0] == 10


@given(st.lists(st.tuples(st.sampled_from("AB"), st.sampled_from("ldw")), max_size=12))
def test_a_voyage_is_a_run_of_discharges(plan, stretches):
    words = {"l": "loading", "d": "discharging", "w": "waiting"}
    rows = [(v, words[a], t, t + 1, "Plant", "", 1) for t, (v, a) in enumerate(stretches)]
    verdict = replace(plan.verdict, timeline=table(TIMELINE_COLUMNS, rows[::-1]))
    work = ["l" + "".join(a for v, a in stretches if v == own and a != "w") for own in "AB"]
    voyages = summarise([replace(plan, verdict=verdict)]).voyages[0]
    assert voyages == sum(sequence.count("ld") for sequence in work)


def test_csv_keeps_formulas_as_text_and_negative_numbers_as_numbers(plan, tmp_path):
    labels = [{"instance": "=1+1", "scenario": "Åland, dry"}]
    write_summary(summarise([replace(plan, bound=-5.0)], labels), tmp_path / "summary.csv")
    (row,) = csv.DictReader((tmp_path / "summary.csv").read_text("utf-8-sig").splitlines())
    assert (row["instance"], row["scenario"], row["bound"]) == ("'=1+1", "Åland, dry", "-5.0")
    assert list(row) == list(COLUMNS)


def test_csv_is_marked_as_utf8_where_a_name_needs_it(plan, tmp_path):
    write_summary(summarise([plan], [{"instance": "Tromsø"}]), tmp_path / "summary.csv")
    assert (tmp_path / "summary.csv").read_bytes().startswith(codecs.BOM_UTF8)


def test_plans_for_edited_data_under_one_name_are_not_rivals(plan):
    edited = replace(plan, run=plan.run | {"instance_hash": "def"})
    assert list(best_runs(summarise([plan, plan, edited])).index) == [0, 2]


def test_netcdf_holds_the_same_table(plan, tmp_path):
    write_summary(summarise([plan, without_plan("no-plan")]), tmp_path / "summary.nc")
    stored = xr.load_dataset(tmp_path / "summary.nc")
    assert list(stored) == list(COLUMNS)
    assert list(stored.status.values) == ["feasible", "no-plan"]
    assert stored.voyages[0] == 2
    assert isnan(stored.voyages[1])


def test_bad_files_get_a_message(plan, tmp_path):
    for name in ("cut", "newer"):
        netcdf.write_plan(plan, tmp_path / f"{name}.nc")
    (tmp_path / "cut.nc").write_bytes((tmp_path / "cut.nc").read_bytes()[:2000])
    with netCDF4.Dataset(tmp_path / "newer.nc", "a") as file:
        file.format_version = 99
    netcdf.write_instance(plan.instance, tmp_path / "instance.nc")
    faults = {"cut": "damaged", "newer": "Upgrade", "instance": "no plan", "gone": "no such file"}
    for name, message in faults.items():
        with pytest.raises(mirp.InputError, match=f"{name}.nc.*{message}"):
            summarise([tmp_path / f"{name}.nc"])
    with pytest.raises(mirp.InputError, match="Change the suffix"):
        write_summary(summarise([plan]), tmp_path / "summary.txt")


def test_a_library_plan_is_set_against_its_record(library_plan, tmp_path):
    netcdf.write_plan(library_plan, tmp_path / "plan.nc")
    row = summarise([tmp_path / "plan.nc"]).iloc[0]
    assert (row.record, row.published_bound) == (-13272.09, -14410)
    assert row.excess == row.record_gap
    assert row.excess == pytest.approx((13272.09 - 13271.186) / 13272.09, rel=1e-3)


def test_a_scenario_has_no_record(library_plan):
    labels = [{"instance": LIBRARY_NAME, "scenario": name} for name in ("dry", "base", "wet")]
    assert list(summarise([library_plan] * 3, labels).record.notna()) == [False, True, False]


@pytest.mark.parametrize("field", ["rate", "port_fee", "cost_per_km", "travel_time", "x"])
def test_changed_data_under_a_library_name_has_no_record(library_plan, field):
    instance = library_plan.instance
    changed = replace(library_plan, instance=instance.assign({field: instance[field] * 2}))
    assert list(summarise([library_plan, changed]).record.notna()) == [True, False]


def test_records_are_the_published_ones(mirplib):
    published = pd.read_csv(mirplib / "best_known.csv")
    assert len(records()) == len(published)
    for row in published.itertuples():
        record = records()[row.instance, ("split-cargo", "full-cargo")[row.group - 1], row.horizon]
        assert (record.objective, record.bound) == (row.objective, row.bound)
        assert record.source == row.objective_source
        assert bool(record.data_hash) == (mirplib / f"group{row.group}" / row.instance).is_dir()


@pytest.mark.parametrize(
    ("folder", "horizon"),
    [
        ("group1/LR2_22_DR3_333_VC4_V14a", 60),
        ("group2/LR1_DR03_VC03_V10b", 360),
        ("group2/LR1_DR08_VC10_V40a", 120),
    ],
)
def test_stored_hashes_match_the_library(mirplib, folder, horizon):
    instance = mirp.load(mirplib / folder, horizon=horizon)
    record = records()[instance.attrs["name"], instance.attrs["problem"], horizon]
    assert data_hash(instance) == record.data_hash
