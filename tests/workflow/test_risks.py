import pandas as pd
from operations.test_robust import BY_BEA, town

import mirp_linopy as mirp


def test_a_robust_run_is_stressed_and_compared_with_its_start(workspace):
    mirp.convert(town(), workspace / "town.nc")
    mirp.check(town(), BY_BEA, workspace / "old.nc")
    runs = {"methods": "search", "iterations": 4_000, "robust": True, "start": "old.nc"}
    workspace.configure({"instances": [{"path": "town.nc"}], "stress": {"runs": 50}, **runs})
    workspace.run("stress", "compare")
    risks = pd.read_csv(workspace / "results/stress.csv")
    assert risks[["instance", "planned_cost"]].values.tolist() == [["town", 102]]
    changes = pd.read_csv(workspace / "results/runs/town/base/whole/changes-from-start.csv")
    assert list(changes.change) == ["reassigned"]
