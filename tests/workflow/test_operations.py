"""Snakemake lays the jobs out, and they run in this process, which spares their start-up."""

import inspect
import re
import runpy
from pathlib import Path

import pandas as pd
import pytest
from problems.general.shuttle import shuttle

import mirp_linopy as mirp
from mirp_linopy.study import shipped
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config
from mirp_linopy.study.requests import load_request

JOBS = runpy.run_path(str(shipped("workflow/scripts/jobs.py")))["JOBS"]
CERTAIN = {"leg_spread": 0, "delay_spread": 0, "rate_spread": 0}


def run_jobs(workspace, *targets):
    printed = workspace.run(*targets, "--dry-run", "--printshellcmds")
    jobs = re.findall(r"jobs\.py['\"]? (\w+) ['\"]?(\S+\.json)", printed)
    for name, request in jobs:
        files, settings = load_request(Path(request))
        offered = files | {"threads": 1, "log": None}
        wanted = inspect.signature(JOBS[name]).parameters
        JOBS[name](**{key: offered[key] for key in offered.keys() & wanted}, **settings)
    return [name for name, _ in jobs]


def test_a_season_is_a_chain_of_jobs_that_ends_in_a_report(workspace, monkeypatch):
    """Town is dry from 1 until Ada comes at 2. A call then, at a fee of 7, lasts the season."""
    monkeypatch.chdir(workspace.folder)
    tanks = {"rate": ("port", [0, 10]), "opening_stock": ("port", [500, 10]), "min_quantity": 100}
    fleet = {"opening_cargo": ("vessel", [100, 0]), "port_fee": 7}
    mirp.convert(shuttle(horizon=6, **tanks, **fleet, **CERTAIN), "shuttle.nc")
    solving = {"methods": "search", "iterations": 2000, "time_limit": 600}
    rolling = {"step": 3, "steps": 2, "horizons": 6}
    workspace.configure({"instances": {"path": "shuttle.nc"}, "rolling": rolling, **solving})
    steps = ["plan_step", "carry_out_step"] * 2
    assert run_jobs(workspace, "rolling") == ["make_instance", *steps, "rolling"]
    (season,) = pd.read_csv("results/rolling.csv").itertuples()
    assert (season.policy, season.cost, season.changed_calls) == ("steady", 7, 0)
    assert season.shortfall == pytest.approx(10, abs=0.1) and season.steps_without_plan == 1
    assert "shuttle: Periods 6 to 8 are added." in Path("results/rolling.html").read_text("utf-8")


def test_the_default_target_has_what_the_keys_ask_for(workspace):
    policies = {"afresh": None, "firm": {"freeze": 2}, "safe": {"robust": True}}
    rolling = {"steps": 2, "samples": 3, "policies": policies}
    instances = {"path": "instances/general.xlsx"}
    workspace.configure({"instances": instances, "advance": {"to": 3}, "rolling": rolling})
    waiting = workspace.waiting()
    assert [waiting[rule] for rule in ("advance_plan", "plan_step", "carry_out_step")] == [
        1,
        11,
        18,
    ]


@pytest.mark.parametrize(
    ("rolling", "words"),
    [
        ({"step": 7, "horizons": [5, 9]}, "a horizon of 5 ends before the next plan"),
        ({"policies": {"a": {"change_cost": 5}}}, "policies, a: change_cost .* Add steady"),
        ({"policies": {"A b": {}, "a-b": {}}}, 'the policy "a-b" would share its results'),
        ({"sample": 3}, 'Did you mean "samples"'),
    ],
)
def test_a_season_that_cannot_be_is_refused(rolling, words):
    with pytest.raises(mirp.InputError, match=words):
        Study(parse_config({"instances": {"path": "x"}, "rolling": rolling}, "c.yaml"), "c.yaml")
