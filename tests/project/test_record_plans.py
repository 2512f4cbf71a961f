from pathlib import Path

import pandas as pd
import pytest

import mirp_linopy as mirp

PLANS = sorted((Path(__file__).parents[2] / "benchmarks" / "plans").glob("*.csv"))


@pytest.mark.parametrize("path", PLANS, ids=lambda path: path.stem)
def test_a_kept_plan_is_feasible_and_beats_its_record(mirplib, path):
    name, horizon = path.stem.rsplit("_t", 1)
    published = pd.read_csv(mirplib / "best_known.csv").set_index(["instance", "horizon"])
    record = published.loc[name, int(horizon)]
    verdict = mirp.check(mirplib / f"group{record.group}" / name, path, horizon=int(horizon))
    assert verdict.feasible
    assert record.bound - 1 <= verdict.objective < record.objective
