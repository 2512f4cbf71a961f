import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import validate
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.problems.general.generator import draw
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config

SIZES = {
    "port": st.integers(2, 16),
    "vessel": st.integers(1, 7),
    "product": st.integers(1, 3),
    "compartment": st.integers(0, 4),
    "time": st.integers(1, 90),
}


@settings(max_examples=8, phases=[Phase.generate])
@given(
    st.integers(0, 10**6),
    st.sampled_from(["coastal", "deep-sea"]),
    st.integers(10, 100),
    st.fixed_dictionaries({}, optional=SIZES),
)
def test_the_drawn_calls_are_a_plan(seed, shape, busy, sizes):
    instance, calls = draw(seed, shape, busy, **sizes)
    validate(instance)
    assert all(instance.sizes.get(dim, 0) == size for dim, size in sizes.items())
    assert PROBLEM.check(PROBLEM.complete(instance), calls).violations == ()


def test_tanks_leave_little_to_spare():
    instance, calls = draw(0)
    full = PROBLEM.complete(instance)
    for vessel in full.vessel.values:
        broken = PROBLEM.check(full, calls[calls.vessel != vessel]).violations
        assert "shortage" in {violation.rule for violation in broken}


def test_a_shape_is_chosen_alike_by_command_function_and_config(tmp_path):
    output = str(tmp_path / "sea.nc")
    assert (
        main(["generate", "general", "--shape", "deep-sea", "--size", "ports=3", "-o", output]) == 0
    )
    entry = {"generate": {"problem": "general", "shape": "deep-sea", "ports": 3}}
    ((name, case),) = Study(parse_config({"instances": [entry]}, "config"), "config").cases.items()
    instance = mirp.generate(**case.recipe["generate"])
    assert "general-deep-sea-0-ports3" in str(name)
    assert fingerprint(mirp.load(output)) == fingerprint(instance)
    assert instance.boil_off.all()


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({"shape": "deepsea"}, 'Did you mean "deep-sea"'),
        ({"ports": 1}, "ports must be 2 or more"),
        ({"busy": 0}, "from 10 to 100"),
        ({"ports": 10**9}, "more than the limit"),
    ],
)
def test_impossible_sizes_are_refused(sizes, message):
    with pytest.raises(mirp.InputError, match=message):
        mirp.generate("general", **sizes)
