"""The generators of split-cargo and full-cargo."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from problems.split_cargo.cases import verdict_of

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.shared.mirplib_generator import draw_instance

PROBLEMS = ["split-cargo", "full-cargo"]
seeds, few = st.integers(0, 2**31 - 1), st.integers(1, 4)
fleets = st.tuples(st.integers(1, 20), st.integers(1, 12), st.integers(1, 150))


def sizes_of(fleet):
    return dict(zip(("vessels", "classes", "horizon"), fleet, strict=True))


@settings(max_examples=6)
@given(seeds, st.tuples(few, few), st.tuples(few, few), fleets)
@example(0, (1, 1), (1, 1), (1, 1, 1))
@example(0, (1, 1), (1, 1), (30, 1, 3))
def test_split_cargo_has_the_plan_it_was_drawn_around(seed, loading, discharging, fleet):
    instance = mirp.generate(
        "split-cargo",
        seed,
        loading_regions=loading[0],
        loading_ports=loading[1],
        discharging_regions=discharging[0],
        discharging_ports=discharging[1],
        **sizes_of(fleet),
    )
    _, calls = draw_instance("split-cargo", seed, loading, discharging, *fleet)
    assert not verdict_of(instance, calls).violations


@settings(max_examples=6)
@given(seeds, few, st.integers(1, 12), fleets)
@example(0, 1, 1, (30, 1, 3))
@example(0, 1, 12, (70, 10, 360))
def test_full_cargo_has_the_plan_it_was_drawn_around(seed, loading, discharging, fleet):
    ports = {"loading_ports": loading, "discharging_ports": discharging}
    instance = mirp.generate("full-cargo", seed, **ports, **sizes_of(fleet))
    _, calls = draw_instance("full-cargo", seed, (loading, 1), (discharging, 1), *fleet)
    verdict = verdict_of(instance, calls)
    assert not verdict.violations
    assert verdict.costs["spot market"] == 0


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_decides_the_data(problem):
    assert mirp.generate(problem, 3).identical(mirp.generate(problem, 3))
    assert not mirp.generate(problem, 3).equals(mirp.generate(problem, 4))


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(2))
def test_default_instances_have_the_proportions_of_the_library(problem, seed):
    instance = mirp.generate(problem, seed)
    rate = instance.rate.mean("time")
    supply, demand = (
        rate.where(instance.role == role).sum() for role in ("loading", "discharging")
    )
    assert 0.75 < supply / demand < 1.33
    assert ((instance.max_stock > 5 * rate) & (instance.max_stock < 30 * rate)).all()
    assert ((instance.capacity >= 150) & (instance.capacity <= 300)).all()
    assert 5 <= instance.travel_time.max() <= 25


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"vessels": 0}, "vessels cannot be 0. Use a whole number, 1 or more."),
        ({"discharging_ports": -2}, "discharging_ports cannot be -2"),
        ({"horizon": 2.5}, "horizon cannot be 2.5"),
        ({"classes": "two"}, "classes cannot be 'two'"),
        ({"loading_ports": 10**12}, "ports are more than the limit"),
        ({"horizon": 10**6}, "periods of horizon are more than the limit"),
        ({"vesels": 3}, 'Did you mean "vessels"'),
    ],
)
def test_bad_sizes_are_refused(problem, sizes, message):
    with pytest.raises(InputError, match=message):
        mirp.generate(problem, **sizes)
