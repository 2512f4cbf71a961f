from dataclasses import replace

import numpy as np
import pytest
from milp import small
from solving.units import in_units

from mirp_linopy.formats.program import Program
from mirp_linopy.milp.scaling import Scaled
from mirp_linopy.problems import get_problem


@pytest.mark.parametrize("problem", ["split-cargo", "full-cargo"])
def test_a_model_in_usual_units_is_left_as_it_is(problem):
    program = small.program(problem, get_problem(problem).formulation_name(None))
    assert Scaled.of(program).program is program


@pytest.mark.parametrize(
    ("problem", "formulation"),
    [("split-cargo", "arc-flow"), ("multiproduct", "arc-flow"), ("fixed-routes", "slots")],
)
def test_large_units_are_scaled_away_without_changing_the_model(problem, formulation):
    instance = in_units(small.instance(problem), 1e6, 1e4)
    program = Program.of(get_problem(problem).complete(instance), formulation)
    scaled = Scaled.of(program)
    assert scaled.doubt() == ""
    assert np.abs(scaled.program.matrix.data).max() < 1e6
    assert (scaled.columns[program.integer] == 1).all()
    assert (scaled.program.cost * scaled.money == program.cost * scaled.columns).all()


def test_a_coefficient_that_highs_drops_is_a_doubt_unless_it_cannot_matter():
    program = small.program()
    for upper, doubted in ((1.0, False), (np.inf, True)):
        matrix = program.matrix.copy()
        matrix.data[0] = 1e-10
        altered = replace(
            program, matrix=matrix, lower=0 * program.cost, upper=0 * program.cost + upper
        )
        assert ("drops" in Scaled.unchanged(altered).doubt()) == doubted
