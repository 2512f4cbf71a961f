from solving.test_replanning import BY_BEA, town

import mirp_linopy as mirp


def test_runs_stay_close_to_a_start_plan_and_follow_its_changes(workspace):
    mirp.convert(town(), workspace / "town.nc")
    BY_BEA.to_csv(workspace / "old.csv", index=False)
    runs = {"methods": "search", "iterations": 2_000, "steady": True, "change_cost": 1e4}
    workspace.configure({"instances": [{"path": "town.nc", "start": "old.csv"}], **runs})
    workspace.run("solve")
    (plan,) = map(mirp.load_plan, workspace.folder.rglob("plan.nc"))
    assert (set(plan.calls.vessel), plan.run["changed_calls"]) == ({"Bea"}, 0)
    BY_BEA.assign(vessel="Ada").to_csv(workspace / "old.csv", index=False)
    assert workspace.waiting("solve").keys() == {"solve_run", "solve"}
