from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems.multiproduct.cases import coast, completed

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.multiproduct import PROBLEM, heuristic
from mirp_linopy.problems.multiproduct.generator import draw, generate
from mirp_linopy.problems.multiproduct.heuristic import starting_plan


@given(
    st.integers(0, 1000),
    st.integers(2, 9),
    st.integers(1, 5),
    st.integers(1, 4),
    st.integers(1, 40),
)
def test_an_instance_is_valid_and_has_a_plan(seed, ports, vessels, products, horizon):
    instance, calls = draw(seed, ports, vessels, products, horizon)
    assert PROBLEM.check(completed(instance), calls).violations == ()


def test_a_seed_gives_the_same_data():
    assert generate(3).identical(generate(3))
    assert not generate(3).equals(generate(4))


def test_one_port_is_refused():
    with pytest.raises(InputError, match="ports must be 2 or more"):
        generate(ports=1)


@pytest.mark.parametrize("seed", range(5))
def test_the_heuristic_finds_a_plan_at_the_working_size(seed, monkeypatch):
    monkeypatch.setattr(heuristic, "PATIENCE", 0.01)
    full = completed(generate(seed, ports=8, vessels=4, products=3, horizon=30))
    calls = starting_plan(full, 1e6, 0, Event())
    assert PROBLEM.check(full, calls).violations == ()


def test_the_heuristic_repeats_itself_for_a_seed():
    full = completed(generate())
    first, second = (starting_plan(full, 1e6, 7, Event()) for _ in range(2))
    assert first.equals(second)


def test_the_heuristic_gives_nothing_when_stopped_or_without_a_plan():
    stopped = Event()
    stopped.set()
    assert starting_plan(completed(coast()), 1e6, 0, stopped) is None
    assert starting_plan(completed(coast(berths=0)), 1e6, 0, Event()) is None
