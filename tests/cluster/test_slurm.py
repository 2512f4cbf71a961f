import os
import subprocess

import pytest
from workflow.studies import Workspace

import mirp_linopy as mirp

pytestmark = pytest.mark.skipif(
    "MIRP_TEST_SLURM" not in os.environ, reason="runs on request: make test-slurm"
)

BATCH = {
    "iterations": 1_000_000,
    "time_limit": 600,
    "seeds": [1, 2],
    "instances": [
        {"generate": {"problem": "split-cargo", "seed": 1}, "threads": 2},
        {"generate": {"problem": "full-cargo", "seed": 1, "horizon": 60}, "threads": 1},
    ],
}
# The loopback cluster keeps no accounts.
ON_SLURM = (
    "--profile=workflow/profiles/slurm",
    "--slurm-status-command=squeue",
    "--slurm-no-account",
)


def plans_of(folder, *arguments):
    mirp.init(folder)
    workspace = Workspace(folder)
    workspace.configure(BATCH)
    workspace.run(*arguments)
    assert (workspace / "results/report.html").exists()
    return {path.relative_to(folder): mirp.load_plan(path) for path in folder.rglob("plan.nc")}


def test_a_batch_on_slurm_gives_the_plans_of_a_local_run(tmp_path):
    local = plans_of(tmp_path / "local")
    remote = plans_of(tmp_path / "remote", *ON_SLURM)

    states = ["squeue", "--states=all", "--noheader", "--format=%T %C"]
    jobs = subprocess.run(states, capture_output=True, text=True, check=True).stdout.splitlines()
    assert sorted(jobs) == ["COMPLETED 1", "COMPLETED 1", "COMPLETED 2", "COMPLETED 2"]
    assert local.keys() == remote.keys()
    for path, plan in local.items():
        assert plan.feasible
        assert plan.calls.equals(remote[path].calls)
