from pathlib import Path

import highspy
import numpy as np
import pytest
from milp import small
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp
from mirp_linopy.formats.model_check import require_same_model
from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of

MAULANA = Path(__file__).parents[2] / "instances" / "maulana-2019"


@pytest.mark.parametrize("name", ["model.mps", "model.lp.gz"])
@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"travel_cost": 39}, "the cost of x_"),
        ({"rate": 9}, "side of the row invBalancePort"),
        ({"max_stock": 201}, "the upper bound of endingSupply"),
        ({"min_quantity": 1}, "the row fjmin"),
        ({"horizon": 8}, "rows and"),
    ],
)
def test_a_model_of_other_data_is_refused(changes, difference, name, tmp_path):
    mirp.export(shuttle(**changes), tmp_path / name)
    with pytest.raises(mirp.InputError, match=f"{name}: is a model of other data.*{difference}"):
        mirp.solve(shuttle(), method="mip", model_file=tmp_path / name)


def test_other_prices_give_no_false_bound(tmp_path):
    mirp.export(mirp.load(MAULANA).assign(price=0.0), tmp_path / "model.mps")
    with pytest.raises(mirp.InputError, match="other data"):
        mirp.solve(MAULANA, model_file=tmp_path / "model.mps")


def test_a_missing_or_damaged_file_is_refused(tmp_path):
    with pytest.raises(mirp.InputError, match="no such file"):
        mirp.solve(shuttle(), model_file=tmp_path / "model.mps")
    mirp.export(shuttle(), path := tmp_path / "model.mps")
    assert mirp.solve(shuttle(), method="mip", model_file=path).objective == OPTIMUM
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(mirp.InputError, match="Export it again"):
        mirp.solve(shuttle(), model_file=path)


@pytest.mark.parametrize("solver", ["highs", pytest.param("glpk", marks=small.needs("glpk"))])
def test_an_equivalent_model_is_accepted_and_proves_nothing_itself(solver, tmp_path):
    mirp.export(shuttle(travel_cost=40.0001), path := tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.addCol(5, 0, 0, 1, np.zeros(1, np.int32), np.ones(1))
    highs.passColName(highs.getNumCol() - 1, "dummy_0")
    highs.addRow(0, 0, 0, np.zeros(0, np.int32), np.zeros(0))
    highs.passRowName(highs.getNumRow() - 1, "empty_0")
    highs.writeModel(str(path))
    plan = mirp.solve(shuttle(), method="mip", solver=solver, model_file=path)
    assert (plan.status, plan.objective) == ("optimal", OPTIMUM)


def test_mirplibs_own_file_is_accepted_for_its_instance_alone(mirplib):
    name = "LR1_1_DR1_3_VC1_V7a"
    instance = mirp.load(mirplib / "group1" / name, horizon=45)
    official = mirplib / "official" / f"{name}_t45.mps.gz"
    ours, other = (
        Program.of(problem_of(instance).complete(given), "arc-flow")
        for given in (instance, instance.assign(price=instance.price * 1.001))
    )
    assert require_same_model(ours, official) is False
    with pytest.raises(mirp.InputError, match="the cost of f_"):
        require_same_model(other, official)
