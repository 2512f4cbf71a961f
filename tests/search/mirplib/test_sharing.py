import numpy as np
import pytest
from search.mirplib.searchers import searcher_of

import mirp_linopy as mirp


def sharing_of(capacities, discharging_regions):
    instance = mirp.generate(
        "split-cargo", 2, vessels=4, discharging_regions=discharging_regions, horizon=40
    )
    instance["capacity"] = instance.capacity.copy(data=instance.capacity.max().item() + capacities)
    return searcher_of(instance).sharing


@pytest.mark.parametrize(
    ("capacities", "discharging_regions", "expected"),
    [([0, 0, 1, 1], 2, True), ([0, 0, 0, 0], 2, False), ([0, 0, 1, 1], 1, False)],
)
def test_a_trade_needs_two_sizes_and_a_choice_of_regions(capacities, discharging_regions, expected):
    assert sharing_of(np.array(capacities), discharging_regions).can_trade == expected


def test_preferences_ignore_how_busy_a_size_or_a_region_is():
    sharing = sharing_of(np.array([0, 0, 1, 1]), 2)
    # By size: visits to the one loading region, and to the two discharging regions.
    leaning, alike = np.array([[9, 8, 1], [5, 2, 3]]), np.array([[9, 6, 3], [5, 4, 1]])
    assert np.sign(sharing.preferences(leaning)).tolist() == [[0, 1, -1], [0, -1, 1]]
    assert sharing.preferences(leaning).std() == pytest.approx(1)
    assert not sharing.preferences(alike).any()
