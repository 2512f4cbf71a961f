import numpy as np
import pytest

from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.kernels.random import below, between, new_rng, one_in, signed_step, uniform


def draw(rng, rows):
    for row in range(len(rows)):
        rows[row, 0], rows[row, 1] = below(rng, 3), between(rng, -2, 2)
        rows[row, 2], rows[row, 3] = signed_step(rng, 3), one_in(rng, 4)
        rows[row, 4] = uniform(rng)


def drawn(seed):
    rng, rows = new_rng(seed), np.zeros((20_000, 5))
    compile_kernel(draw, rng, rows)(rng, rows)
    return rows.T


def test_each_draw_has_its_range_and_its_mean():
    columns = drawn(2**63 - 1)
    assert [set(each) for each in columns[:3]] == [{0, 1, 2}, {-2, -1, 0, 1}, {-3, -2, -1, 1, 2, 3}]
    assert 0 < columns[4].min() < columns[4].max() < 1
    assert columns.mean(axis=1) == pytest.approx([1, -0.5, 0, 0.25, 0.5], abs=0.03)


def test_a_seed_gives_one_stream():
    assert (drawn(1) == drawn(1)).all()
    assert (drawn(1)[4] != drawn(2)[4]).all()
