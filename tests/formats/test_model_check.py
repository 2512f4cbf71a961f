from pathlib import Path

import pytest
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp

MAULANA = Path(__file__).parents[2] / "instances" / "maulana-2019"


@pytest.mark.parametrize("name", ["model.mps", "model.lp.gz"])
@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"travel_cost": 39}, "the cost of x_"),
        ({"rate": 9}, "side of the row invBalancePort"),
        ({"max_stock": 201}, "the upper bound of supplyAtNode"),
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
