import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mirp_linopy.seas.chart import chart
from mirp_linopy.seas.passages import PASSAGES
from mirp_linopy.seas.shorelines import LAKE, shorelines
from mirp_linopy.seas.sphere import great_circle, vectors
from mirp_linopy.seas.tracks import sea_tracks

# Longitude and latitude.
ROTTERDAM, SINGAPORE, YOKOHAMA = (4.05, 51.95), (103.84, 1.26), (139.68, 35.45)
BALBOA, COLON = (-79.57, 8.95), (-79.9, 9.36)
HAMBURG, ROSTOCK = (9.95, 53.54), (12.1, 54.15)
# Each range leaves out the way over land, and the way round a closed strait or out to a lane.
LEGS = {
    "along a coast": ((119.41, -5.11), (119.62, -4.0), 125, 145),
    "out of a fjord": ((16.37, 68.1), (14.57, 68.23), 85, 105),
    "through the Karmsund": ((5.73, 58.99), (5.26, 59.41), 55, 65),
    "through the Bosporus": ((28.66, 44.15), (28.68, 40.97), 370, 410),
    "through the Kanmon strait": ((135.2, 34.67), (129.04, 35.1), 630, 700),
    "through the Panama Canal": (BALBOA, COLON, 65, 85),
    "through the Kiel Canal": (HAMBURG, ROSTOCK, 300, 350),
    "through Suez, and not the Arctic": (ROTTERDAM, YOKOHAMA, 20_000, 21_200),
    "within the Arctic": ((80.5, 73.5), (128.9, 71.65), 1_700, 2_400),
    "round the isthmus of Kra": ((98.6, 9.95), (99.25, 10.45), 2_300, 2_700),
    "round the isthmus of Corinth": ((22.94, 37.94), (23.01, 37.92), 600, 720),
    "round the isthmus of Auckland": ((174.78, -36.84), (174.78, -36.935), 700, 900),
    "round Sri Lanka": ((78.2, 8.75), (80.3, 13.1), 1_100, 1_400),
    "over the date line": ((178.42, -18.13), (-171.76, -13.83), 1_150, 1_260),
    "up the Scheldt": (ROTTERDAM, (4.4, 51.23), 150, 200),
    "up the Mississippi": ((-90.06, 29.93), (-91.2, 30.43), 170, 230),
    "up the Yangtze": ((121.6, 31.36), (118.75, 32.1), 310, 380),
    "along the Parana": ((-60.63, -32.95), (-60.17, -33.35), 60, 90),
    "into the Great Lakes": ((-73.52, 45.55), (-92.1, 46.77), 2_000, 2_300),
    "on Lake Victoria": ((34.74, -0.1), (32.9, -2.52), 330, 420),
}


@pytest.fixture(scope="module")
def tracks():
    return dict(zip(LEGS, sea_tracks(leg[:2] for leg in LEGS.values()), strict=True))


@pytest.mark.parametrize("name", LEGS)
def test_a_track_takes_the_way_that_ships_do(tracks, name):
    origin, destination, least, most = LEGS[name]
    assert least < tracks[name].km < most
    assert tracks[name].line()[[0, -1]] == pytest.approx(np.array([origin, destination]))


def test_a_leg_is_the_same_alone_and_backwards(tracks):
    origin, destination, *_ = LEGS["out of a fjord"]
    (back,) = sea_tracks([(destination, origin)])
    assert back.km == tracks["out of a fjord"].km
    assert (back.turns[::-1] == tracks["out of a fjord"].turns).all()


def test_ports_at_one_spot_are_no_distance_apart():
    assert [track.km for track in sea_tracks([(HAMBURG, HAMBURG), ((0, 0), (0, 0))])] == [0, 0]


def test_the_open_sea_is_crossed_on_a_great_circle():
    ends = (-60.0, 35.0), (-15.0, 48.0)
    assert sea_tracks([ends])[0].km == pytest.approx(great_circle(*vectors(ends)))


def test_closed_canals_send_ships_round():
    legs = (ROTTERDAM, SINGAPORE), (BALBOA, COLON), (HAMBURG, ROSTOCK)
    found = [track.km for track in sea_tracks(legs, ["suez", "panama", "kiel"])]
    assert found == pytest.approx([21_600, 19_500, 1_050], rel=0.06)


def test_a_sea_whose_strait_is_closed_has_no_way_out():
    ports = (28.66, 44.15), (50.62, 26.2), (14.52, 35.9)
    closed = ["bosporus", "kerch", "hormuz", "gibraltar", "suez"]
    tracks = sea_tracks([(port, ROTTERDAM) for port in ports], closed)
    assert [track.km for track in tracks] == [np.inf] * 3


def is_dry(point):
    return sum((-1 if s.level == LAKE else 1) * s.surrounds(point) for s in shorelines()) > 0


@pytest.mark.parametrize("name", sorted(PASSAGES.keys() - {"northeast", "northwest"}))
def test_a_gate_leaves_no_way_round_its_ends(name):
    assert all(is_dry(np.array(PASSAGES[name][end])) for end in (0, -1))


AEGEAN = st.tuples(st.floats(22.5, 27.5), st.floats(36, 40))


@given(AEGEAN, AEGEAN)
def test_a_track_among_islands_stays_afloat_and_is_no_shorter_than_the_great_circle(a, b):
    (track,) = sea_tracks([(a, b)])
    assert great_circle(*vectors([a, b])) - 1e-6 <= track.km < 1500
    if not is_dry(np.array(a)) and not is_dry(np.array(b)):
        assert chart().coast.clears(track.turns[1:-2], track.turns[2:-1]).all()
        assert not any(map(is_dry, (track.line()[1:-2] + track.line()[2:-1])[::3] / 2))
