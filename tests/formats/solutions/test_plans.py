"""Our .sol files, and what survives when a stored plan is checked again."""

import gzip
import re
from dataclasses import replace
from functools import cache
from math import isnan

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from milp import small

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.formats.plans import checked_plan
from mirp_linopy.formats.solutions.listing import parse_listing

LIBRARY = {
    "group1/LR1_1_DR1_3_VC1_V7a": (45, -13271.186, (".sol", ".csv")),
    "group1/LR2_22_DR3_333_VC4_V14a": (60, -26513.172, (".sol", ".csv")),
    "group2/LR1_DR02_VC01_V6a": (120, 33808.95, (".sol",)),
    "group2/LR1_DR02_VC02_V6a": (120, 74981.66, (".sol",)),
}


@cache
def best_plan(problem="split-cargo", formulation="arc-flow"):
    solution = np.array(small.optimum(problem, formulation)[1])
    calls = small.program(problem, formulation).decode(solution)
    return checked_plan(small.instance(problem), calls)


@pytest.fixture
def sol(tmp_path):
    mirp.convert(best_plan(), tmp_path / "plan.sol")
    return tmp_path / "plan.sol"


def cost_in(model_file, sol_file):
    """The objective of a .sol in a model file, told without any of our code."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model_file))
    values = dict(line.split() for line in sol_file.read_text().splitlines()[1:])
    point = np.array([float(values.pop(name, 0)) for name in highs.allVariableNames()])
    lp = highs.getLp()
    assert values == {}
    assert np.clip(point, lp.col_lower_, lp.col_upper_) == pytest.approx(point, abs=1e-6)
    highs.changeColsBounds(len(point), np.arange(len(point)), point, point)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("folder", LIBRARY)
def test_the_librarys_solutions_are_accepted(folder, mirplib):
    horizon, objective, suffixes = LIBRARY[folder]
    instance = mirp.load(mirplib / folder, horizon=horizon)
    for suffix in suffixes:
        file = mirplib / "solutions" / f"{folder.split('/')[1]}_t{horizon}{suffix}"
        verdict = mirp.check(instance, file)
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(objective, abs=5e-3)


def test_our_sol_solves_the_official_file(mirplib, tmp_path):
    name, ours, official = "LR1_1_DR1_3_VC1_V7a", tmp_path / "ours.sol", tmp_path / "official.mps"
    instance = mirplib / "group1" / name
    mirp.check(instance, mirplib / "solutions" / f"{name}_t45.csv", ours, horizon=45)
    official.write_bytes(
        gzip.decompress((mirplib / "official" / f"{name}_t45.mps.gz").read_bytes())
    )
    assert cost_in(official, ours) == pytest.approx(-13271.186, abs=1e-3)

    with ours.open("a") as file:
        file.write("betaSlack_(0,0) 0\nz_0,0 0\n")  # Columns that only the official file has.
    assert mirp.check(instance, ours).objective == pytest.approx(-13271.186, abs=1e-3)


@pytest.mark.parametrize(("problem", "formulation"), small.FORMULATIONS)
def test_a_plan_survives_as_sol(problem, formulation, tmp_path):
    plan, file = best_plan(problem, formulation), tmp_path / "plan.sol"
    mirp.convert(plan, file, formulation=formulation)
    model = small.job(small.program(problem, formulation), tmp_path / "model.mps").model_file
    assert cost_in(model, file) == pytest.approx(plan.objective)
    verdict = mirp.check(plan.instance, file)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(plan.objective)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_sol_saved_on_windows_reads_the_same(encoding, sol):
    sol.write_bytes(sol.read_text().replace("\n", " \r\n\r\n").strip().encode(encoding))
    assert mirp.check(small.instance(), sol).objective == pytest.approx(best_plan().objective)


def test_a_spoiled_sol_gets_a_verdict(sol, tmp_path, capsys):
    sol.write_text(re.sub(r"(?m)^(f_\S+) \S+", r"\1 1", sol.read_text(), count=1))
    mirp.convert(small.instance(), instance := tmp_path / "instance.nc")
    assert main(["check", str(instance), str(sol), "-o", str(tmp_path / "plan.nc")]) == 1
    assert f"vessel {small.instance().vessel.item()}" in capsys.readouterr().out
    assert mirp.load_plan(tmp_path / "plan.nc").status == "no-plan"
    with pytest.raises(mirp.InputError, match="not feasible"):
        mirp.convert(tmp_path / "plan.nc", tmp_path / "again.sol")


@pytest.mark.parametrize(
    ("pattern", "change", "message"),
    [
        (r"^(f_\S+) \S+", r"\1 1,5", r'line \d+: "1,5" is not a number'),
        (r"^(f_\S+) \S+", r"\1 nan", "is not a number"),
        (r"^(f_\S+) \S+", r"\1 1e999", "is not a number"),
        (r"^(f_.*\n)", r"\1\1", "is listed twice"),
        (r"^(z_\S+) 1", r"\1 0.5", "must be whole"),
        (r"^f_", "g_", "another model.*such as g_"),
        (r"^f_", "f ", "is not a name and a value"),
        (r"^(endingSupply\S+) \S+", r"\1 0.123", "was changed: its values break row"),
        (r"9 periods", "8 periods", "of 8 periods and not 9"),
        (r"(?s)\n.*", "", "lists no values"),
        (r"(?s)\nsupplyAtNode.*", "\n", "is cut short"),
        (r"(?s).*", '<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><a/>', "DOCTYPE"),
    ],
)
def test_a_faulty_sol_is_refused(pattern, change, message, sol):
    sol.write_text(re.sub(pattern, change, sol.read_text(), count=1, flags=re.M))
    with pytest.raises(mirp.InputError, match=message):
        mirp.check(small.instance(), sol, horizon=9, formulation="arc-flow")


OPENINGS = ["", "Model status\n", "Columns\n Index Primal\n", "objective value: 1\n", "Problem:\n"]
OPENINGS += ["c Problem:\n", "Optimal - objective value 1\n", "<CPLEXSolution>"]
PIECES = ["\n", " ", "x", "1", "-2", "j", "# Columns ", "\n# Primal solution values\nFeasible\n"]
PIECES += ["Status: OPTIMAL\n", "e o f", "End of output", "\nNo. Column name\n", "<variable/>"]
PIECES += ["\nModel status: Optimal\nObjective value"]


@settings(max_examples=500)
@given(st.sampled_from(OPENINGS), st.lists(st.sampled_from(PIECES)).map(" ".join))
def test_any_text_is_read_or_refused(opening, rest):
    try:
        assert parse_listing(opening + rest, "some.sol").values
    except mirp.InputError as refusal:
        assert str(refusal).startswith("some.sol")


def test_a_proof_survives_only_for_the_same_instance(tmp_path):
    plan = best_plan()
    proven = replace(plan, status="optimal", bound=plan.objective, run=plan.run | {"seed": 5})
    mirp.convert(proven, file := tmp_path / "plan.nc")
    same = checked_plan(plan.instance.assign_attrs(name="renamed"), file)
    assert (same.status, same.bound, same.run) == ("optimal", plan.objective, proven.run)

    dearer = checked_plan(plan.instance.assign(price=plan.instance.price * 2), file)
    assert dearer.status == "feasible"
    assert isnan(dearer.bound)
    assert dearer.objective < plan.objective
    assert dearer.run["instance_hash"] != plan.run["instance_hash"]


def test_a_stored_status_is_not_believed():
    plan = best_plan()
    halved = plan.calls.assign(quantity=plan.calls.quantity / 2)
    assert checked_plan(plan.instance, replace(plan, calls=halved)).status == "no-plan"
    for bound in (plan.objective - 1, plan.objective + 1):
        checked = checked_plan(plan.instance, replace(plan, status="optimal", bound=bound))
        assert checked.status == "feasible"
        assert not checked.bound > checked.objective


@pytest.mark.parametrize("suffix", [".nc", ".csv", ".xlsx", ".SOL"])
def test_every_format_holds_the_plan(suffix, tmp_path):
    mirp.convert(best_plan(), file := tmp_path / f"plan{suffix}")
    assert mirp.check(small.instance(), file).objective == pytest.approx(best_plan().objective)


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(mirp.InputError, match="is no format for a plan"):
        mirp.convert(best_plan(), tmp_path / "plan.txt")


def test_a_plan_never_replaces_the_workbook_of_an_instance_or_its_own_source(tmp_path):
    plan, fleet, calls = best_plan(), tmp_path / "fleet.xlsx", tmp_path / "calls.xlsx"
    mirp.convert(plan.instance, fleet)
    for _ in range(2):  # An earlier export may be replaced.
        mirp.convert(plan, calls)
    before = fleet.read_bytes(), calls.read_bytes()
    with pytest.raises(mirp.InputError, match="holds an instance"):
        mirp.convert(plan, fleet)
    with pytest.raises(mirp.InputError, match="is also the input"):
        mirp.check(fleet, calls, calls)
    assert (fleet.read_bytes(), calls.read_bytes()) == before
    assert mirp.check(fleet, calls.rename(tmp_path / "calls.xlsm")).feasible


def test_convert_refuses_an_option_that_it_would_ignore(tmp_path):
    with pytest.raises(mirp.InputError, match="horizon does not apply to a plan"):
        mirp.convert(best_plan(), tmp_path / "calls.csv", horizon=5)
    with pytest.raises(mirp.InputError, match="formulation does not apply to an instance"):
        mirp.convert(best_plan().instance, tmp_path / "fleet.nc", formulation="arc-flow")


def test_a_path_that_the_system_refuses_gets_a_message(tmp_path, capsys):
    assert main(["convert", str(tmp_path / ("x" * 300)), str(tmp_path / "fleet.nc")]) == 2
    assert "File name too long" in capsys.readouterr().err
