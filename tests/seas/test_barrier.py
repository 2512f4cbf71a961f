import numpy as np
import pytest

from mirp_linopy.seas.barrier import Barrier
from mirp_linopy.seas.sphere import unit, vectors

KM_PER_DEGREE = 111.195


def turn(a, b, c):
    return np.sign(np.einsum("...i,...i", np.cross(a, b), c))


def test_the_tree_finds_the_crossings_that_trying_every_segment_does():
    random = np.random.default_rng(0)
    lines = [
        vectors(random.uniform((175, -5), (185, 5)) + random.normal(0, 0.1, (count, 2)).cumsum(0))
        for count in random.integers(2, 40, 30)
    ]
    barrier = Barrier.of(np.concatenate(lines), [len(line) for line in lines])
    a, b = vectors(random.uniform((175, -5), (185, 5), (2, 300, 1, 2)))
    p, q = (np.concatenate([line[part] for line in lines]) for part in (np.s_[:-1], np.s_[1:]))
    crosses = ((turn(a, b, p) != turn(a, b, q)) & (turn(p, q, a) != turn(p, q, b))).any(axis=1)
    assert 50 < crosses.sum() < 250
    assert (barrier.clears(a[:, 0], b[:, 0]) == ~crosses).all()


def test_a_margin_keeps_a_track_off_a_cape():
    cape = Barrier.of(vectors([(0, -1), (0, -0.1)]), [2])
    west, east = vectors([[(-1, 0)] * 2, [(1, 0)] * 2])
    assert cape.clears(west, east, [11, 11.3]).tolist() == [True, False]


def test_the_room_in_a_channel_is_half_its_width():
    banks = Barrier.of(vectors([(0, -0.1), (0, 0.1), (0.04, -0.1), (0.04, 0.1)]), [2, 2])
    shore = vectors([(0, 0), (0, 0)])
    room, ahead = banks.room(shore, unit(vectors([(90, 0), (-90, 0)])), 6)
    assert room == pytest.approx([0.02 * KM_PER_DEGREE, 6], rel=0.06)
    assert ahead == pytest.approx(1, abs=0.01)
