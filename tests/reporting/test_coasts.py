import numpy as np
import pytest

from mirp_linopy.reporting.coasts import LAND, MOST_POINTS, land


def is_land(traces, point):
    """By the colour of the last shape that is painted there."""
    painted = None
    for trace in traces:
        offsets = np.c_[trace.x, trace.y] - point
        turns = np.diff(np.arctan2(offsets[:, 1], offsets[:, 0]))
        if abs(np.nansum((turns + np.pi) % (2 * np.pi) - np.pi)) > np.pi:
            painted = trace.fillcolor
    return painted == LAND


@pytest.mark.parametrize(
    ("low", "high", "dry", "wet"),
    [
        ((0, 50), (20, 66), [(9, 56), (19.9, 50.1), (14, 62)], [(3, 56), (13.3, 58.9)]),
        ((170, -25), (195, -10), [(178, -17.8), (187.6, -13.6)], [(183, -22)]),
        ((-270, -135), (270, 135), [(20, 0), (260, 40), (-260, 40)], [(-30, 30), (180, 0)]),
    ],
)
def test_land_is_drawn_where_it_is_and_in_few_points(low, high, dry, wet):
    traces = land(np.array(low, float), np.array(high, float))
    assert all(is_land(traces, point) for point in dry)
    assert not any(is_land(traces, point) for point in wet)
    assert sum(len(trace.x) for trace in traces) < 1.3 * MOST_POINTS
