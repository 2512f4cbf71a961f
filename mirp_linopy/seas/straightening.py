"""Pulling tracks taut, as a path from waypoint to waypoint zigzags."""

from collections.abc import Iterator

import numpy as np

from mirp_linopy.seas.barrier import Barrier
from mirp_linopy.seas.sphere import RADIUS, great_circle, norm, unit
from mirp_linopy.seas.waypoints import OFFING

# A taut track passes the shore by this share of the room that its waypoints had.
BERTH = 0.5
# The km of room that a ship wants for each km from port, as it cannot start in the offing.
SEAWARD = 0.15
LEAST_GAIN = 0.1  # km


def straightened(
    lines: list[np.ndarray], rooms: list[np.ndarray], coast: Barrier, shut: Barrier
) -> list[np.ndarray]:
    """`rooms` has the km to the shore from each point of `lines`. A point with none stays."""
    tracks = _Tracks(lines, rooms, coast, shut)
    # Turns on the open sea go first. Else one of them could take the place of a cape.
    tracks.drop_turns(2 * OFFING)
    tracks.drop_turns(0)
    for share in (0.45, 0.2, 0.45, 0.1):
        tracks.cut_corners(share)
    tracks.drop_turns(0)
    return np.split(tracks.points, np.flatnonzero(np.diff(tracks.line)) + 1)


class _Tracks:
    """Many lines, end to end, so that each step is one call for all of them."""

    def __init__(
        self, lines: list[np.ndarray], rooms: list[np.ndarray], coast: Barrier, shut: Barrier
    ) -> None:
        self.points, self.room = np.concatenate(lines), np.concatenate(rooms)
        self.line = np.repeat(np.arange(len(lines)), [len(points) for points in lines])
        self.coast, self.shut = coast, shut
        ends = np.array([points[[0, -1]] for points in lines])[self.line]
        from_port = norm(ends - self.points[:, None]).min(axis=1)
        self.room = np.minimum(self.room, SEAWARD * from_port + 0.01)

    def drop_turns(self, least_room: float) -> None:
        """Leave out each turn whose neighbours have clear water between them."""
        count = 0
        while count != (count := len(self.points)):
            for turns in self._every_other(least_room):
                berth = self._berth(turns - 1, turns, turns + 1)
                gone = turns[self._clear(self.points[turns - 1], self.points[turns + 1], berth)]
                self.points, self.room, self.line = (
                    np.delete(values, gone, axis=0)
                    for values in (self.points, self.room, self.line)
                )

    def cut_corners(self, share: float) -> None:
        """Make two turns of each sharp one, a `share` of the way back and of the way on."""
        turns = np.flatnonzero(self.room > 0)
        turn = self.points[turns]
        early, late = (
            RADIUS * unit(turn + share * (self.points[turns + step] - turn)) for step in (-1, 1)
        )
        gain = great_circle(early, turn) + great_circle(turn, late) - great_circle(early, late)
        cut = gain > LEAST_GAIN
        cut[cut] = self._clear(early[cut], late[cut], self._berth(turns[cut]))
        turns = turns[cut]
        self.points[turns] = late[cut]
        self.points = np.insert(self.points, turns, early[cut], axis=0)
        self.room = np.insert(self.room, turns, self.room[turns])
        self.line = np.insert(self.line, turns, self.line[turns])

    def _every_other(self, least_room: float) -> Iterator[np.ndarray]:
        """The odd turns of each line and then the even ones, so that no two neighbours change."""
        for parity in (1, 0):
            step = np.arange(len(self.line)) - np.searchsorted(self.line, self.line)
            yield np.flatnonzero((self.room > least_room) & (step % 2 == parity))

    def _berth(self, *points: np.ndarray) -> np.ndarray:
        return BERTH * self.room[np.array(points)].min(axis=0).clip(max=OFFING)

    def _clear(self, starts: np.ndarray, ends: np.ndarray, berth: np.ndarray) -> np.ndarray:
        return self.coast.clears(starts, ends, berth) & self.shut.clears(starts, ends)
