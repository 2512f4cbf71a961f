"""No plan is lost to a signal, a failing solver or an empty result."""

import os
import signal
import time
from pathlib import Path

import highspy
import pytest
import xarray as xr
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.milp import highs, highs_worker

AMPLE = {"time_limit": 600, "threads": 1}


@pytest.fixture(scope="module")
def solved():
    return mirp.solve(shuttle(), method="mip", **AMPLE)


@pytest.fixture
def ctrl_c_while_writing(monkeypatch):
    write = xr.DataTree.to_netcdf

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        return write(*arguments, **options)

    monkeypatch.setattr(xr.DataTree, "to_netcdf", interrupted)


def test_ctrl_c_during_the_last_save_loses_nothing(ctrl_c_while_writing, tmp_path):
    before = signal.getsignal(signal.SIGINT)
    assert mirp.solve(shuttle(), tmp_path / "plan.nc", method="mip", **AMPLE).feasible
    assert mirp.load_plan(tmp_path / "plan.nc").objective == OPTIMUM
    assert signal.getsignal(signal.SIGINT) is before


def test_ctrl_c_during_any_other_write_waits_for_its_end(solved, ctrl_c_while_writing, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        mirp.convert(solved, tmp_path / "plan.nc")
    assert mirp.load_plan(tmp_path / "plan.nc").objective == OPTIMUM


def test_a_solve_stopped_before_its_first_plan_keeps_the_old_file(solved, tmp_path):
    mirp.convert(solved, output := tmp_path / "plan.nc")
    old = output.read_bytes()

    def stop(model, instance):
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(0.3)

    plan = mirp.solve(shuttle(rate=9), output, method="mip", extend=stop, **AMPLE)
    assert (plan.status, plan.run["finished"]) == ("no-plan", False)
    assert f"{output} is kept as it was" in plan.notes[-1]
    assert output.read_bytes() == old


@pytest.mark.parametrize(("rate", "status"), [(10, "optimal"), (9, "no-plan")])
def test_running_out_of_time_keeps_only_a_plan_of_the_same_data(
    solved, rate, status, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    mirp.convert(solved, "plan.nc")
    mirp.convert(shuttle(rate=rate), "instance.nc")
    assert (
        main(["solve", "instance.nc", "--method", "mip", "--time-limit", "1e-6", "-o", "plan.nc"])
        == 1
    )
    assert mirp.load_plan("plan.nc").status == status
    assert ("wrote plan.nc" in capsys.readouterr().out) == (status == "no-plan")


def test_every_status_of_highs_has_a_meaning():
    statuses = highspy.HighsModelStatus.__members__
    verdicts = {name: highs_worker.verdict(status) for name, status in statuses.items()}
    assert [name for name, verdict in verdicts.items() if verdict == "optimal"] == ["kOptimal"]
    assert verdicts["kSolveError"] == "Solve error"
    assert all(verdicts.values())


@pytest.mark.parametrize(
    ("fault", "note"),
    [
        ("sys.exit(3)", "A step was skipped: HiGHS failed with status 3"),
        ("VERDICTS.clear()", 'HiGHS ended with the status "Optimal"'),
    ],
)
def test_a_failing_side_lp_does_not_end_a_solve(fault, note, tmp_path, monkeypatch):
    source = Path(highs.WORKER).read_text().replace("    main()\n", f"    {fault}; main()\n")
    (tmp_path / "worker.py").write_text(source)
    monkeypatch.setattr(highs, "WORKER", tmp_path / "worker.py")
    plan = mirp.solve(shuttle(), iterations=20_000, log=tmp_path / "log", **AMPLE)
    assert (plan.status, plan.objective) == ("feasible", OPTIMUM)
    assert note in plan.notes[0]
    assert "memory" not in plan.notes[0]
