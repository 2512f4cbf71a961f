import numpy as np

from mirp_linopy.search.general.covers import MOST_COVERS, compartment_tables


def test_compartments_of_one_size_are_not_told_apart():
    stowage = compartment_tables(np.array([[2.0, 3.0, 2.0, 9.0]]), np.array([[-1, -1, -1, 0]]))
    assert stowage.covers["capacity"][:-1].tolist() == [0, 2, 3, 4, 5, 7]
    assert stowage.order.tolist() == [[3, 1, 0, 2]]


def test_many_sizes_are_rounded_down():
    stowage = compartment_tables(np.linspace(1, 2, 40)[None], np.full((1, 40), -1))
    assert len(stowage.covers) <= MOST_COVERS + 1
    sizes, capacities = stowage.compartments["size"], stowage.compartments["capacity"]
    assert (sizes <= capacities).all() and sizes.sum() > 0.75 * capacities.sum()
