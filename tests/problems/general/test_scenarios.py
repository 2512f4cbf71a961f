import pytest

import mirp_linopy as mirp
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.study.config import Change
from mirp_linopy.study.scenarios import apply_scenario
from mirp_linopy.study.workspace import shipped


@pytest.fixture(scope="module")
def changed():
    tankers = mirp.load(shipped("instances/tankers-small"))

    def apply(*changes):
        steps = [Change.model_validate(change) for change in changes]
        return PROBLEM.complete(apply_scenario(tankers, "what if", steps))

    return apply


def test_fuel_speeds_and_dates_are_one_line_each(changed):
    full = changed(
        {"scale": "fuel_price", "by": 1.3},
        {"set": "mode_speed", "to": 9, "vessel": "Vessel 1", "mode": "eco"},
        {"set": "latest", "to": "2027-03-20", "commitment": "docking"},
        {"set": "start_time", "to": "2027-03-03 12:00", "vessel": "Vessel 2"},
        {"set": "shortage_cost", "to": 500},
        {"remove_commitment": "nomination 1"},
    )
    assert full.fuel_price == pytest.approx(936)
    assert full.ballast_speed.sel(mode="eco").values.tolist() == [9, 10, 10]
    assert full.deadline.values.tolist() == [20, 13]
    assert full.start_time.values.tolist() == [0.47, 2.5, 0.58]
    assert (full.shortage_cost.notnull() == (full.direction < 0)).all()


def test_a_removed_vessel_takes_its_docking_along_but_leaves_its_cargo_to_others(changed, caplog):
    full = changed(
        {"set": "commitment_vessel", "to": "Vessel 3", "commitment": "nomination 1"},
        {"remove_vessel": "Vessel 3"},
    )
    assert full.commitment_vessel.to_series().to_dict() == {"nomination 1": "", "nomination 2": ""}
    assert '"docking" was for a removed vessel' in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"set": "speed", "to": 9}, "Change mode_speed"),
        ({"set": "earliest", "to": "soon"}, 'earliest "soon" is not a number'),
        ({"remove_commitment": "dock"}, 'Did you mean "docking"'),
    ],
)
def test_a_change_without_effect_or_sense_is_refused(changed, change, message):
    with pytest.raises(mirp.InputError, match=message):
        changed(change)
