"""The real Snakemake on one small study, which is run once and then copied."""

import signal
from dataclasses import replace

import pandas as pd
import pytest
from workflow.studies import OPTIMUM, Workspace, shuttle

import mirp_linopy as mirp

NAME = """Côte d'Or "$(touch x)" {1}"""
TABLES = "instances/it's my fleet"
RESULTS = "my results"
CASE = f"{RESULTS}/runs/Cote-d-Or-touch-x-1/base/whole"
MODEL = f"{CASE}/default/model.mps"
PLAN = f"{CASE}/default/mip-highs/seed-1/plan.nc"
AGGREGATION = {"summary": 1, "report": 1}
KILLED = -signal.SIGKILL


def config(factor=9, **changes):
    entry = {"path": TABLES, "name": NAME}
    drought = {"<b>drought": [{"scale": "rate", "by": factor, "port": "Town"}]}
    return {
        "results": RESULTS,
        "methods": ["mip"],
        "time_limit": 300,
        "threads": 1,
        "instances": [entry | {"scenarios": drought}, entry | {"seeds": [1]} | changes],
    }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = Workspace(tmp_path_factory.mktemp("runs") / "étude 1")
    mirp.init(study.folder)
    mirp.convert(shuttle(), study / TABLES)
    study.configure(config())
    assert f"The report is in {study / RESULTS / 'report.html'}" in study.run()
    return study


@pytest.fixture
def study(finished, tmp_path):
    return finished.copy(tmp_path)


def test_every_run_is_a_row_even_without_a_plan(finished):
    summary = pd.read_csv(finished / RESULTS / "summary.csv")
    assert summary[["instance", "scenario", "seed", "status"]].values.tolist() == [
        [NAME, "base", 0, "optimal"],
        [NAME, "base", 1, "optimal"],
        [NAME, "<b>drought", 0, "infeasible"],
    ]
    assert summary.objective[:2].tolist() == pytest.approx([OPTIMUM] * 2)
    assert pd.read_csv(finished / CASE / "check.csv").status.tolist() == ["optimal"] * 2
    assert mirp.load_plan(finished / CASE / "best.nc").bound == pytest.approx(OPTIMUM)
    assert not (finished / "x").exists()
    assert not list(finished.folder.rglob("unfinished.nc"))


def test_a_second_run_has_nothing_to_do(study):
    assert "Nothing to be done" in study.run()


def test_a_setting_reruns_only_its_run(study):
    study.configure(config(gap=0.01))
    assert study.waiting() == {"solve_run": 1, "check_plans": 1, "keep_best": 1} | AGGREGATION


def test_a_changed_scenario_spares_the_base(study):
    study.configure(config(factor=8))
    stages = ("make_instance", "write_model", "solve_run", "check_plans", "keep_best")
    assert study.waiting() == dict.fromkeys(stages, 1) | AGGREGATION


def test_an_edited_table_reruns_its_instance(study):
    table = study / TABLES / "vessels.csv"
    table.write_bytes(table.read_bytes().replace(b"Bea", b"Cleo"))
    assert study.waiting("solve") == {
        "make_instance": 2,
        "write_model": 2,
        "solve_run": 3,
        "solve": 1,
    }


def test_another_config_replaces_the_default_and_exports_without_solving(study):
    mirp.convert(shuttle(), study / "{odd}.nc")
    study.configure({"instances": [{"path": "{odd}.nc"}], "model_formats": ["lp.gz"]}, "other")
    study.run("export", "--configfile", "config/other.yaml")
    written = [path.name for path in (study / "results/runs").rglob("*") if path.is_file()]
    assert sorted(written) == ["instance.nc", "model.lp.gz"]
    mirp.convert(shuttle(rate=9), study / "{odd}.nc")
    assert study.waiting("export", "--configfile", "config/other.yaml")["make_instance"] == 1


def test_the_run_appears_in_snakemakes_report(study):
    study.run("--report", "provenance.html")
    page = (study / "provenance.html").read_text(encoding="utf-8")
    assert "report.html" in page and "summary.csv" in page


def test_an_unknown_key_stops_everything(workspace):
    output = workspace.run("--config", "time_limt=5", status=2)
    assert 'config/config.yaml: "time_limt" is not a key. Did you mean "time_limit"?' in output


def test_faults_in_the_data_stop_the_run_before_any_job(workspace):
    mirp.convert(shuttle(), workspace / "shuttle.nc")
    entries = [
        {"path": "shuttle.nc", "formulations": "arcflow", "solver": "higs"},
        {"path": "shuttle.nc", "scenarios": {"s": {"remove_vessel": "Adda"}}},
        {"generate": {"problem": "split-cargo", "vesels": 2}},
    ]
    workspace.configure({"instances": entries})
    output = workspace.run(status=2)
    for mend in ("arc-flow", "highs", "Ada", "vessels"):
        assert output.count(f'Did you mean "{mend}"?') == 1
    assert not (workspace / "results").exists()
    assert not list((workspace / ".snakemake/locks").glob("*"))


def test_a_plan_that_fails_the_replay_is_not_summarised(study):
    plan = mirp.load_plan(study / PLAN)
    mirp.convert(replace(plan, calls=plan.calls.assign(quantity=1.0)), study / PLAN)
    assert "Delete it to solve again" in study.run("check", status=1)
    assert not (study / CASE / "check.csv").exists()


def test_a_full_disk_leaves_no_model(study):
    (study / MODEL).unlink()
    assert "model.mps: cannot be written" in study.run("export", status=1, FAULT="write_model full")
    assert not (study / MODEL).exists()


def test_killed_at_each_stage_the_study_still_completes(study, finished):
    side = (study / PLAN).with_name("unfinished.nc")
    plan = mirp.load_plan(study / PLAN)
    mirp.convert(replace(plan, run={**plan.run, "finished": False}), side)
    summary = f"{RESULTS}/summary.csv"
    for path in (MODEL, PLAN, summary):
        (study / path).unlink()
    # The other seed would rightly be solved again from a newer model.
    study.configure(config() | {"instances": config()["instances"][1:]})
    instance_made = (study / CASE / "instance.nc").stat().st_mtime_ns

    for job, output in (("write_model", MODEL), ("solve_run", PLAN), ("summary", summary)):
        study.run("summary", "--nolock", status=KILLED, FAULT=f"{job} kill")
        assert not (study / output).exists()
        assert side.exists() == (job != "summary")
    study.run("summary", "--profile", "workflow/profiles/local")

    assert (study / MODEL).read_bytes() == (finished / MODEL).read_bytes()
    assert (study / CASE / "instance.nc").stat().st_mtime_ns == instance_made
    assert "Continued from a plan" in mirp.load_plan(study / PLAN).notes[-1]
    assert pd.read_csv(study / summary).objective.tolist() == pytest.approx([OPTIMUM])
