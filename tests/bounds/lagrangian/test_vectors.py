import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from mirp_linopy.bounds.lagrangian.vectors import Vectors

WIDTH = 4


def matrices(rows):
    return arrays(float, st.tuples(rows, st.just(WIDTH)), elements=st.sampled_from([0, 0, 1, -2.5]))


def vectors_of(dense):
    return Vectors.of(sparse.csr_array(dense))


def dense_of(vectors):
    return vectors.matrix(WIDTH).toarray()


@given(matrices(st.integers(0, 5)), matrices(st.just(WIDTH)))
def test_products_are_those_of_dense_matrices(left, right):
    vectors = vectors_of(left)
    assert np.array_equal(vectors.dot(right[0]), left @ right[0])
    assert np.array_equal(dense_of(vectors.times(vectors_of(right), WIDTH)), left @ right)


@given(st.lists(matrices(st.integers(1, 3)), min_size=1, max_size=4), st.data())
def test_vectors_that_were_added_in_parts_come_back_in_any_order(parts, data):
    whole, vectors = np.vstack(parts), Vectors.empty(0, 0)
    for part in parts:
        vectors = vectors.followed_by(vectors_of(part))
    chosen = np.array(data.draw(st.lists(st.integers(0, len(whole) - 1))), np.int64)
    assert np.array_equal(dense_of(vectors.at(chosen)), whole[chosen])
