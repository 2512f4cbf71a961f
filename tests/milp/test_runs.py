"""Settings, limits and failures of the external solvers."""

import re
import shutil
import sys
from dataclasses import replace
from functools import cache
from math import isnan
from pathlib import Path
from threading import Event

import numpy as np
import pytest
from milp import small

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.waiting import Condition
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.registry import require_solver, run_solver
from mirp_linopy.problems import problem_of

START_TAKEN = {
    "scip": r"feasible solution given by solution candidate storage",
    "cbc": r"MIPStart provided solution with cost",
    "gurobi": r"Loaded user MIP start with objective",
    "cplex": r"1 of 1 MIP starts provided solutions",
}


def only(*solvers):
    return [pytest.param(solver, marks=small.needs(solver)) for solver in solvers]


@cache
def hard_program():
    """Within the free licences, and far from solved at its first solution."""
    instance = mirp.generate("split-cargo", 1, discharging_ports=2, vessels=2, horizon=20)
    return Program.of(problem_of(instance).complete(instance), "arc-flow")


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("solver", only(*START_TAKEN))
def test_a_start_is_taken(solver, suffix, tmp_path):
    optimum, values = small.optimum()
    settings = {"start": np.array(values), "threads": 2, "seed": 2**31 - 1}
    job = small.job(small.program(), tmp_path / f"model{suffix}", **settings)
    outcome = run_solver(solver, job)
    assert re.search(START_TAKEN[solver], job.log.read_text())
    assert small.program().cost @ outcome.solution == pytest.approx(optimum)
    assert outcome.bound == pytest.approx(optimum)


@pytest.mark.parametrize("solver", small.OTHER_SOLVERS)
def test_a_wide_gap_ends_early_with_a_bound_that_shows_it(solver, tmp_path):
    program, bounds = hard_program(), []
    job = small.job(program, tmp_path / "model.mps", gap=0.9)
    outcome = run_solver(solver, job, lambda _, bound: bounds.append(bound))
    objective = program.cost @ outcome.solution
    assert outcome.status == "optimal"
    assert outcome.bound < objective - 0.01 * abs(objective)
    assert not any(bound > objective for bound in bounds)


@pytest.mark.parametrize("solver", small.OTHER_SOLVERS)
def test_infeasibility_is_reported(solver, tmp_path):
    program = small.program()
    overfull = np.where(np.isfinite(program.upper) & program.integer, program.upper, np.nan)
    model = replace(program, lower=np.fmax(program.lower, overfull))
    outcome = run_solver(solver, small.job(model, tmp_path / "model.mps"))
    assert (outcome.status, outcome.solution) == ("infeasible", None)


@pytest.mark.parametrize("solver", only("scip", "glpk", "gurobi", "cplex"))
def test_a_stop_keeps_the_best_solution(solver, tmp_path):
    program, stop = hard_program(), Event()
    job = small.job(program, tmp_path / "model.mps", stop=stop)
    outcome = run_solver(solver, job, lambda solution, _: solution is None or stop.set())
    verdict = problem_of(program.instance).check(program.instance, program.decode(outcome.solution))
    assert outcome.status == "stopped"
    assert verdict.feasible
    assert not outcome.bound > verdict.objective


@small.needs("cbc")
def test_cbc_is_interrupted_and_proves_nothing_by_it(tmp_path):
    job = small.job(hard_program(), tmp_path / "model.mps")
    began = Condition(lambda: job.log.exists() and "Cbc00" in job.log.read_text())
    assert run_solver("cbc", replace(job, stop=began)).status == "stopped"


@pytest.mark.parametrize("solver", small.OTHER_SOLVERS)
def test_running_out_of_time_proves_nothing(solver, tmp_path):
    outcome = run_solver(solver, small.job(hard_program(), tmp_path / "model.mps", seconds=0.01))
    assert outcome.status == "stopped"


@pytest.mark.parametrize("solver", only("gurobi", "cplex"))
def test_a_size_limit_is_explained(solver, tmp_path):
    instance = mirp.generate("full-cargo", 1, horizon=120)
    program = Program.of(problem_of(instance).complete(instance), "class-flow")
    job = small.job(program, tmp_path / "model.mps", gap=0.99)
    assert program.size()["columns"] > 2000
    try:
        run_solver(solver, job)
    except mirp.SolverError as error:
        assert re.search(f"no licence.*(?i:size).*{re.escape(str(job.log))}", str(error))
    else:
        pytest.skip(f"{solver} has a full licence here")


@pytest.mark.parametrize("solver", small.OTHER_SOLVERS)
def test_a_failure_names_the_log(solver, tmp_path):
    job = small.job(small.program(), tmp_path / "model.mps")
    job.model_file.write_text("ROWS\n what?\n")
    with pytest.raises(mirp.SolverError, match=re.escape(str(job.log))):
        run_solver(solver, job)
    assert job.log.read_text()


def test_a_missing_solver_is_refused_before_any_work(monkeypatch, tmp_path, capsys):
    mirp.convert(small.instance(), instance := tmp_path / "instance.nc")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    for solver, mend in {"cbc": "coinor-cbc", "glpk": "glpk-utils", "scip": "pip install"}.items():
        assert main(["solve", str(instance), "--solver", solver, "-o", str(tmp_path / "p.nc")]) == 2
        assert mend in capsys.readouterr().err
    assert not (tmp_path / "p.nc").exists()


def test_an_unknown_solver_gets_a_suggestion():
    with pytest.raises(mirp.InputError, match='Did you mean "gurobi"'):
        require_solver("gurboi")


@small.needs("cbc")
def test_a_template_gives_a_checked_plan_and_no_bound(tmp_path):
    cbc = Path(shutil.which("cbc"))
    program = shutil.copy(cbc, tmp_path / f"my {cbc.name}")
    command = f"'{program}' {{model}} -sec {{time_limit}} -solve -solu {{solution}}"
    plan = mirp.solve(small.instance(), method="mip", solver=command, threads=1)
    assert plan.status == "feasible"
    assert plan.objective == pytest.approx(small.optimum()[0])
    assert isnan(plan.bound)


@pytest.mark.parametrize("solver", only("highs", "cbc", "glpk"))
def test_the_log_may_be_standard_output(solver, tmp_path, capfd):
    job = small.job(small.program(), tmp_path / "model.mps")
    print("before", flush=True)
    assert run_solver(solver, replace(job, log=Path("/dev/stdout"))).status == "optimal"
    print("after", flush=True)
    first, *logged, last = capfd.readouterr().out.split()
    assert (first, last) == ("before", "after")
    assert solver in " ".join(logged).lower()


@small.needs("cbc")
@pytest.mark.parametrize("device", ["/dev/null", "/dev/full"])
def test_a_log_that_takes_nothing_costs_no_proof(device, tmp_path):
    if device == "/dev/full" and sys.platform != "linux":
        pytest.skip("only Linux has this device")
    job = small.job(small.program(), tmp_path / "model.mps")
    outcome = run_solver("cbc", replace(job, log=Path(device)))
    assert (outcome.status, outcome.bound) == ("optimal", pytest.approx(small.optimum()[0]))


def test_the_log_is_never_an_input(tmp_path):
    mirp.convert(small.instance(), instance := tmp_path / "instance.nc")
    with pytest.raises(mirp.InputError, match="is also the input"):
        mirp.solve(instance, log=instance)
