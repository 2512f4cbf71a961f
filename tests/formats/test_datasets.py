"""Datasets that users build or edit, and other things that they give to the verbs."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from reporting.samples import shuttle, shuttle_plan

import mirp_linopy as mirp
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import PROBLEMS

BY_HAND = xr.Dataset(
    {
        "horizon": 6,
        "role": ("port", ["loading", "discharging"]),
        "max_stock": ("port", [90, 50]),
        "capacity": 20,
        "optional": ("vessel", [True]),
        "start_port": "Oslo",
        "travel_time": (("to_port", "port"), [[0, 3], [2, 0]]),
    },
    {"port": ["Oslo", "Bergen"], "vessel": [7]},
    {"problem": "split-cargo"},
)


def test_a_dataset_built_by_hand_is_the_instance_of_its_tables():
    tables = {
        "ports": {"port": ["Oslo", "Bergen"], "role": BY_HAND.role.values, "max_stock": [90, 50]},
        "vessels": {"vessel": 7, "capacity": 20, "optional": True, "start_port": "Oslo"},
        "legs": {"port": ["Oslo", "Oslo", "Bergen", "Bergen"], "to_port": ["Oslo", "Bergen"] * 2}
        | {"travel_time": [0, 2, 3, 0]},
    }
    expected = fingerprint(mirp.instance(**tables, problem="split-cargo", horizon=6))
    assert fingerprint(mirp.load(BY_HAND)) == expected
    in_attributes = BY_HAND.drop_vars("horizon").assign_attrs(horizon=6)
    assert fingerprint(mirp.load(in_attributes)) == expected
    assert in_attributes.attrs["horizon"] == 6
    assert mirp.check(BY_HAND, {"vessel": [], "port": [], "period": [], "quantity": []}).feasible


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_stored_instance_is_left_as_it_is(problem):
    instance = mirp.generate(problem)
    assert mirp.load(instance).identical(instance)


def test_an_instance_may_be_cut_with_xarray():
    cut = mirp.load(shuttle().sel(port=["Plant", "South"], vessel="Ada").assign(horizon=4))
    assert dict(cut.sizes) == {"port": 2, "to_port": 2, "vessel": 1, "product": 1, "time": 4}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (xr.Dataset(), "has no attribute problem"),
        (BY_HAND.assign_attrs(problem=3), '"3" is not a problem'),
        (BY_HAND.drop_vars("port"), "has no coordinate port"),
        (BY_HAND.drop_dims("vessel"), "has no coordinate vessel"),
        (BY_HAND.drop_vars("horizon"), "horizon is missing"),
        (BY_HAND.assign(horizon=np.inf), "horizon is missing or not one whole number"),
        (BY_HAND.assign(horizon=1e9), "more than the limit"),
        (BY_HAND.drop_vars("role"), "role is missing"),
        (BY_HAND.assign(capacity="large"), "capacity are not all numbers"),
        (BY_HAND.assign(capasity=3), 'Did you mean "capacity"'),
        (BY_HAND.assign(rate=("day", [1, 2])), "cannot vary by day"),
        (BY_HAND.assign(rate=("time", [1, 2])), "time does not count from 0 to 5"),
        (BY_HAND.assign_coords(time=pd.date_range("2027", periods=6)), "not whole numbers"),
        (BY_HAND.assign_coords(to_port=["Oslo", "Bodø"]), "to_port does not list every port"),
        (BY_HAND.assign_coords(port=["Oslo", "Oslo"]), '"Oslo" is named twice'),
        ({}, "has none of the tables"),
        ({1: 2}, "is not a setting"),
        (BY_HAND.role, "type DataArray is not an instance"),
        (None, "type NoneType is not an instance"),
    ],
)
def test_what_is_no_instance_is_refused_with_the_cause(given, message):
    with pytest.raises(mirp.InputError, match=message):
        mirp.load(given)


VERBS = {
    "build": lambda given: mirp.build(given),
    "check": lambda given: mirp.check(given, "plan.csv"),
    "check's plan": lambda given: mirp.check(shuttle(), given),
    "convert": lambda given: mirp.convert(given, "out.nc"),
    "export": lambda given: mirp.export(given, "out.mps"),
    "figures": lambda given: mirp.figures(given),
    "generate": lambda given: mirp.generate(given),
    "init": lambda given: mirp.init(given),
    "instance": lambda given: mirp.instance(given),
    "load_plan": lambda given: mirp.load_plan(given),
    "report": lambda given: mirp.report(given, "out.html"),
    "solve": lambda given: mirp.solve(given),
    "solve's output": lambda given: mirp.solve(shuttle(), given),
    "solve's start": lambda given: mirp.solve(shuttle(), start=given),
    "tables": lambda given: mirp.tables(given),
}


@pytest.mark.parametrize("verb", VERBS)
def test_every_verb_refuses_a_faulty_dict_or_dataset_as_input(verb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for given in ({"ports": [{"port": "Oslo"}]}, BY_HAND.drop_attrs(), pd.DataFrame({"a": [1]})):
        with pytest.raises(mirp.InputError):
            VERBS[verb](given)
    assert not any(tmp_path.iterdir())


def test_a_dict_of_tables_and_a_list_of_calls_can_be_checked():
    calls = shuttle_plan().calls.to_dict("records")
    assert mirp.check(mirp.tables(shuttle()), calls).objective == 310
    assert mirp.check(shuttle(), []).plan.calls.empty
