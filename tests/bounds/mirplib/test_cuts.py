from itertools import product

import numpy as np
import pytest
from bounds.mirplib.trees import decomposition_of, row_of
from hypothesis import given
from hypothesis import strategies as st
from problems.split_cargo.cases import program_of, small, solved

import mirp_linopy as mirp
from mirp_linopy.bounds.mirplib.cuts import rounded

SIZES = st.lists(st.floats(0.5, 5), min_size=1, max_size=3).map(np.array)


@given(SIZES, st.sampled_from([1, -1]), st.floats(0.01, 12), st.floats(0.3, 5))
def test_whole_counts_that_meet_a_need_meet_its_rounding(sizes, sign, need, divisor):
    counts = np.array(list(product(range(8), repeat=len(sizes))))
    enough = counts[counts @ (sign * sizes) >= sign * need + 1e-9]
    weights, least = rounded(sign * sizes, np.array([sign * need]), np.array([divisor]))
    assert (enough @ weights[0, 0] >= least[0, 0] - 1e-9).all()


def test_a_need_of_1300_takes_five_vessels_of_300():
    weights, least = rounded(np.array([300, 50]), np.array([1_300]), np.array([300]))
    assert (weights.ravel().tolist(), least.item()) == (pytest.approx([1, 0.5]), 5)


def test_two_ports_that_need_half_a_cargo_between_them_get_a_whole_voyage():
    instance = mirp.load(small(opening_stock=("port", [100, 55, 55]), spot_limit=0))
    decomposition, program = decomposition_of(instance), program_of(instance)
    rows = decomposition.rows()
    cuts = decomposition.cuts(np.zeros(rows.matrix.shape[0]))
    relaxed = program.relaxed()
    cut = relaxed.with_rows(
        np.array([row_of(cut, program, decomposition) for cut in cuts]),
        np.array([cut.limit for cut in cuts]),
    )
    assert solved(relaxed)[0] < solved(cut)[0] - 1 < solved(program)[0]
