import subprocess
import sys
from pathlib import Path

import highspy
import pandas as pd
import pytest

import mirp_linopy as mirp
from mirp_linopy.reporting.records import records

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
PLANS = sorted((BENCHMARKS / "plans").glob("*.csv"))
RUNS = pd.read_csv(BENCHMARKS / "runs.csv").groupby(["instance", "horizon"])
PUBLISHED = {(name, horizon): record for (name, _, horizon), record in records().items()}


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_kept_plan_is_feasible_and_above_every_bound(mirplib, path):
    name, horizon = path.stem.rsplit("_t", 1)
    case = name, int(horizon)
    verdict = mirp.check(next(mirplib.glob(f"group?/{name}")), path, horizon=int(horizon))
    assert verdict.feasible
    assert not RUNS.bound.max()[case] > verdict.objective + 0.01
    assert case not in PUBLISHED or PUBLISHED[case].bound - 1 <= verdict.objective


def test_no_bound_of_ours_is_above_a_published_record():
    bounds = RUNS.bound.max().dropna()
    cases = set(bounds.index) & set(PUBLISHED)
    assert len(cases) > 60
    assert [case for case in cases if bounds[case] > PUBLISHED[case].objective + 1] == []


def test_a_kept_plan_is_written_as_a_solution_of_the_official_file(mirplib, tmp_path, monkeypatch):
    case = "LR1_DR08_VC10_V40a_t120"
    monkeypatch.setenv("MIRPLIB_DIR", str(mirplib))
    command = [sys.executable, BENCHMARKS / "plans.py", tmp_path, "--only", case]
    cost = float(subprocess.run(command, capture_output=True, check=True).stdout.split()[1])
    lines = (tmp_path / f"{case}.sol").read_text().splitlines()
    values = dict(line.split() for line in lines if not line.startswith("#"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(mirplib / "official" / f"{case}.mps.gz"))
    fixed = [float(values.get(name, 0)) for name in highs.getLp().col_names_]
    highs.changeColsBounds(len(fixed), range(len(fixed)), fixed, fixed)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    assert highs.getObjectiveValue() == pytest.approx(cost, rel=1e-6)  # Our distances are rounded.
