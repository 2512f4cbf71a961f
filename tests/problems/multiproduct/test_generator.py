import pytest
from hypothesis import given
from hypothesis import strategies as st
from problems.multiproduct.cases import completed

from mirp_linopy.core.errors import InputError
from mirp_linopy.problems.multiproduct import PROBLEM
from mirp_linopy.problems.multiproduct.generator import draw, generate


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
