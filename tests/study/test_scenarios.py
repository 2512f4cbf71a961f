from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st
from workflow.studies import shuttle

from mirp_linopy import InputError
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import problem_of
from mirp_linopy.study.config import Change
from mirp_linopy.study.scenarios import apply_scenario


def changed(*changes, horizon=None, **fields):
    steps = [Change.model_validate(change) for change in changes]
    instance = apply_scenario(shuttle(**fields), "what if", steps, horizon)
    return problem_of(instance).complete(instance)


@given(st.integers(0, 6), st.integers(0, 9), st.integers(1, 10), st.floats(0, 3))
def test_scaling_touches_just_the_chosen_cells(first, length, horizon, factor):
    window = {"from": first, "until": first + length}
    full = changed({"scale": "rate", "by": factor, "port": "Town", **window}, horizon=horizon)
    expected = [10 * factor if first <= t <= first + length else 10 for t in range(horizon)]
    assert full.rate.sel(port="Town").values.tolist() == expected
    assert (full.rate.sel(port="Well") == 10).all()


@pytest.mark.parametrize(
    ("hours", "window", "closed"),
    [
        (24, {"from": "2027-01-02", "until": "2027-01-03"}, [1, 2]),
        (12, {"from": "2027-01-02", "until": "2027-01-02"}, [2, 3]),
        (12, {"until": "2027-01-02 06:00"}, [0, 1, 2]),
        (24, {"from": "2026-12-01", "until": 0}, [0]),
    ],
)
def test_dates_include_both_ends(hours, window, closed):
    full = changed(
        {"set": "berths", "to": 0, **window}, start_date="2027-01-01", period_hours=hours
    )
    assert full.berths.sel(port="Town").values.tolist() == [t not in closed for t in range(7)]


def test_changes_apply_in_order_to_numbers_text_and_flags():
    full = changed(
        {"set": "port_fee", "to": 5, "vessel": "Bea"},
        {"scale": "port_fee", "by": 2, "port": "Town"},
        {"set": "region", "to": "Coast", "port": "Town"},
        {"set": "optional", "to": True},
    )
    assert full.port_fee.values.tolist() == [[1, 4], [5, 10]]
    assert full.region.values.tolist() == ["Well", "Coast"]
    assert full.optional.all()
    assert full.attrs["name"] == "shuttle (what if)"


def test_a_removed_vessel_takes_its_data_along():
    full = changed({"remove_vessel": "Ada"})
    assert full.optional.to_pandas().to_dict() == {"Bea": True}


def test_derived_legs_are_scaled_and_times_rounded_up():
    full = changed(
        {"scale": "travel_cost", "by": 2, "to_port": "Town"},
        {"scale": "travel_time", "by": 1.1},
        travel_cost=nan,
        x=("port", [0, 30]),
        y=0,
        cost_per_km=1,
    ).sel(vessel="Ada")
    assert full.travel_cost.values.tolist() == [[0, 60], [30, 0]]
    assert full.travel_time.max() == 3


def test_no_limit_scaled_by_zero_is_zero():
    assert (changed({"scale": "max_quantity", "by": 0}, max_quantity=inf).max_quantity == 0).all()


def test_the_base_instance_is_left_alone():
    base = shuttle()
    apply_scenario(base, "s", [Change(set="rate", to=1)])
    assert fingerprint(base) == fingerprint(apply_scenario(shuttle(), "base", []))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scale": "rate", "by": 2, "port": "Twon"}, '"Twon" is not a port. Did you mean "Town"?'),
        ({"remove_vessel": ["Ada", "Bea"]}, "Keep at least one"),
        ({"set": "berths", "to": 0, "from": "2027-01-01"}, "no start_date"),
        ({"set": "berths", "to": 0, "from": 5, "until": 2}, "none of the periods 0 to 6"),
        ({"scale": "price", "by": 2}, "cannot be scaled"),
        ({"set": "max_visits", "to": 2}, "split-cargo has no rule for max_visits"),
        ({"set": "capacity", "to": -1}, "below 0"),
        ({"scale": "opening_stock", "by": 3}, "above max_stock"),
    ],
)
def test_a_change_that_cannot_be_made_names_its_scenario(change, message):
    with pytest.raises(InputError, match='shuttle, scenario "what if"') as error:
        changed(change)
    assert message in str(error.value)


@pytest.mark.parametrize("field", ["speed", "cost_per_km"])
def test_a_change_that_given_legs_would_override_is_refused(field):
    with pytest.raises(InputError, match=f"{field} has no effect, as travel_"):
        changed({"scale": field, "by": 0.5}, speed=12, cost_per_km=1, distance=500)


def test_a_number_that_yaml_takes_for_text_can_be_set():
    assert (changed({"set": "max_stock", "to": "1e6"}).max_stock == 1e6).all()


def test_a_date_in_another_time_zone_is_converted():
    closing = {"set": "berths", "to": 0, "from": "2027-01-05T23:00+00:00"}
    full = changed(closing, start_date="2027-01-01T00:00:00+02:00")
    assert full.berths.sel(port="Town").values.tolist() == [1, 1, 1, 1, 1, 0, 0]
