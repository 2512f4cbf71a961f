import os
import pty
import shlex
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.diagnosis.elastic import Elastic
from mirp_linopy.solving.recipes import RECIPES

HOURS = 10_000  # A limit that only a proof or a signal can end.


@pytest.fixture(scope="module")
def tiny():
    return mirp.generate("split-cargo", 3, vessels=2, discharging_ports=2, horizon=20)


@pytest.fixture(scope="module")
def hard():
    return mirp.generate("split-cargo", 1, discharging_regions=2, vessels=8)


def test_a_small_instance_ends_once_proven_optimal(tiny):
    plan = mirp.solve(tiny, time_limit=HOURS, threads=2)
    assert plan.status == "optimal"
    assert plan.bound == pytest.approx(plan.objective, rel=1e-6)
    exact = mirp.solve(tiny, method="mip", formulation="cargo-flow", time_limit=HOURS)
    assert plan.objective == pytest.approx(exact.objective, rel=1e-6)


def test_a_gap_ends_the_solve_without_calling_it_optimal(hard):
    plan = mirp.solve(hard, time_limit=HOURS, gap=0.5, threads=2)
    assert plan.status == "feasible"
    assert 1e-6 < plan.gap <= 0.5


def test_auto_follows_a_rule_that_the_search_lacks(tiny):
    seasonal = tiny.assign(max_quantity=("time", np.where(np.arange(20) < 10, 300.0, 290.0)))
    plan = mirp.solve(seasonal, time_limit=HOURS)
    assert plan.status == "optimal"
    assert "no rule for max_quantity that changes over time" in plan.notes[0]
    with pytest.raises(mirp.InputError, match="Use the method auto"):
        mirp.solve(seasonal, method="search")


def test_a_solve_is_no_worse_than_its_start(hard, tmp_path):
    first = mirp.solve(hard, tmp_path / "plan.nc", method="search", iterations=2_000_000)
    second = mirp.solve(hard, start=tmp_path / "plan.nc", method="search", iterations=200, seed=9)
    assert second.objective <= first.objective


def test_a_plan_records_how_to_repeat_it(tiny):
    run = mirp.solve(tiny, method="search", iterations=50_000, seed=7).run
    assert (run["seed"], run["iterations"], run["method"]) == (7, 50_000, "search")
    assert {"mirp-linopy", "highspy", "numba"} <= run["versions"].keys()
    assert len(run["instance_hash"]) == 64


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_plan_that_the_terminal_showed(hard, tmp_path, number):
    mirp.convert(hard, tmp_path / "instance.nc")
    screen, terminal = pty.openpty()
    arguments = ["solve", "instance.nc", "--time-limit", str(HOURS), "-o", "plan.nc"]
    command = [sys.executable, "-m", "mirp_linopy", *arguments]
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"best plan -" not in shown:
            shown += os.read(screen, 1000)
            time.sleep(0.05)
        process.send_signal(number)
    os.close(screen)
    plan = mirp.load_plan(tmp_path / "plan.nc")
    assert process.returncode == 0
    assert (plan.status, plan.run["finished"]) == ("feasible", False)
    assert mirp.check(hard, plan).feasible


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time-limit", "0"], "time_limit cannot be 0"),
        (["--threads", "0"], "threads cannot be 0"),
        (["--horizon", "0"], "horizon 0"),
        (["--formulation", "arc-flo"], 'Did you mean "arc-flow"?'),
        (["--problem", "splitcargo"], 'Did you mean "split-cargo"?'),
        (["--solver", "higs"], 'Did you mean "highs"?'),
        (["--start", "absent.nc"], "absent.nc"),
        (["--log", "."], "Name another log"),
        (["-o", "plan.txt"], "End it in .nc"),
        (["-o", "instance.nc"], "is also the input"),
    ],
)
def test_bad_usage_is_refused_and_writes_nothing(
    tiny, tmp_path, monkeypatch, capsys, options, message
):
    monkeypatch.chdir(tmp_path)
    mirp.convert(tiny, "instance.nc")
    assert main(["solve", "instance.nc", "-o", "plan.nc", *options]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["instance.nc"]


def test_the_searchs_plan_outlives_a_solver_that_crashes(hard, tmp_path):
    crashing = f"{shlex.quote(sys.executable)} -c 'exit(3)' {{model}} {{solution}}"
    options = {"iterations": 2_000_000, "time_limit": HOURS, "log": tmp_path / "log"}
    with pytest.raises(mirp.SolverError, match="best plan so far is saved"):
        mirp.solve(hard, tmp_path / "plan.nc", solver=crashing, **options)
    assert mirp.load_plan(tmp_path / "plan.nc").feasible


def test_a_model_is_not_built_once_the_time_is_up(hard):
    plan = mirp.solve(hard, method="mip", time_limit=1e-6)
    assert plan.status == "no-plan"
    assert "rows" not in plan.run


@pytest.mark.parametrize("name", ["split-cargo", "multiproduct", "time-windows", "fixed-routes"])
def test_every_model_of_an_unlimited_tank_has_finite_coefficients(name):
    instance = mirp.load(mirp.generate(name, 1).assign(max_stock=np.inf))
    problem = problem_of(instance)
    full, default = problem.complete(instance), problem.formulation_name(None)
    programs = [Program.of(full, formulation) for formulation in problem.formulations]
    programs += [Program.of(full, default, each.build) for each in RECIPES[name].relaxations]
    programs += [Elastic.of(full, default).program]
    for program in programs:
        assert np.isfinite(program.matrix.data).all()
        assert (program.row_lower <= program.row_upper).all()
        assert (program.lower <= program.upper).all()
