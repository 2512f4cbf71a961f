"""Lines that a ship cannot cross, in a tree of bounding balls that answers in microseconds."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from mirp_linopy.kernels.compiling import compile_kernel, inlined
from mirp_linopy.seas.sphere import norm

SEGMENTS_IN_PIECE = 10  # The world's shores then nearly fill a power of two.
Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Barrier:
    """pieces: short runs of points, which are the tree's leaves.

    balls: a centre and a radius for each branch. The root is 1, and `i` holds `2i` and `2i + 1`.
    """

    pieces: np.ndarray
    balls: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray, counts: Sequence[int]) -> Self:
        """From the points of all lines, one line after another, and how many each has."""
        ends = np.cumsum(counts)
        spans = [
            (first, end - 1)
            for count, end in zip(counts, ends.tolist(), strict=True)
            for first in range(end - count, end - 1, SEGMENTS_IN_PIECE)
        ]
        # Repeats fill the tree's last level, so that it halves evenly, as the k-d tree does.
        firsts, lasts = np.resize(spans, (1 << (len(spans) - 1).bit_length(), 2)).T
        order = KDTree(points[firsts], leafsize=1).indices
        steps = firsts[order, None] + np.arange(SEGMENTS_IN_PIECE + 1)
        pieces = points.astype(np.float32)[np.minimum(steps, lasts[order, None])]
        low, high, levels = pieces.min(axis=1), pieces.max(axis=1), []
        while len(low):
            levels.append(np.c_[(low + high) / 2, norm(high - low) / 2 + 0.01])
            low, high = np.minimum(low[:-1:2], low[1::2]), np.maximum(high[:-1:2], high[1::2])
        return cls(pieces, np.concatenate([levels[-1], *reversed(levels)]))

    def clears(self, starts: np.ndarray, ends: np.ndarray, margin: ArrayLike = 0.0) -> np.ndarray:
        """Whether each great circle crosses no line, and passes all corners by `margin` km."""
        starts, ends = (
            np.array(side, float, order="C") for side in np.broadcast_arrays(starts, ends)
        )
        clear = np.empty(len(starts), bool)
        given = self.pieces, self.balls, starts, ends, np.full(len(starts), margin, float), clear
        compile_kernel(_mark_clear, *given)(*given)
        return clear

    def room(
        self, shore: np.ndarray, seaward: np.ndarray, most: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The radius of the largest empty circle, up to `most`, to `seaward` of each `shore`.

        The second array says how squarely what stops it lies opposite: 1 ahead, 0 to the side.
        """
        radii, ahead = np.full(len(shore), most, float), np.ones(len(shore))
        given = self.pieces, self.balls, shore, seaward, radii, ahead
        compile_kernel(_shrink_circles, *given)(*given)
        return radii, ahead


def _mark_clear(
    pieces: np.ndarray,
    balls: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    margins: np.ndarray,
    clear: np.ndarray,
) -> None:
    for i in range(len(starts)):
        start, end = _row(starts, i), _row(ends, i)
        pole = _cross(start, end)
        size = sqrt(_dot(pole, pole))
        pole = _step((0.0, 0.0, 0.0), pole, 1 / size if size > 1e-3 else 0.0)
        arc = start, end, pole, _cross(pole, start), _cross(end, pole)
        middle = _step(start, _step(end, start, -1.0), 0.5)
        reach = sqrt(_squared(start, middle)) + margins[i]
        branch, clear[i] = 1, True
        while branch and clear[i]:
            centre, radius = _row(balls, branch), balls[branch, 3]
            if _squared(middle, centre) > (reach + radius) ** 2 or not (
                radius > 4 * reach or _is_near(arc, centre, radius + margins[i])
            ):
                branch = _after(branch)
            elif branch < len(pieces):
                branch *= 2
            else:
                clear[i] = not _blocks(pieces[branch - len(pieces)], arc, margins[i])
                branch = _after(branch)


def _shrink_circles(
    pieces: np.ndarray,
    balls: np.ndarray,
    shore: np.ndarray,
    seaward: np.ndarray,
    radii: np.ndarray,
    ahead: np.ndarray,
) -> None:
    for i in range(len(shore)):
        foot, out, branch = _row(shore, i), _row(seaward, i), 1
        while branch:
            centre = _step(foot, out, radii[i])
            if _squared(centre, _row(balls, branch)) > (radii[i] + balls[branch, 3]) ** 2:
                branch = _after(branch)
            elif branch < len(pieces):
                branch *= 2
            else:
                piece, k = pieces[branch - len(pieces)], 0
                while k < SEGMENTS_IN_PIECE:
                    touch = _nearest_between(_row(piece, k), _row(piece, k + 1), centre)
                    # The slack lets the circle rest on its own stretch of shore.
                    if radii[i] > 0.01 and _squared(touch, centre) < 0.9 * radii[i] ** 2:
                        chord = _step(touch, foot, -1.0)
                        radii[i] = _dot(chord, chord) / (2 * _dot(chord, out))
                        ahead[i] = _dot(chord, out) / sqrt(_dot(chord, chord))
                        centre = _step(foot, out, radii[i])
                    else:
                        k += 1
                branch = _after(branch)


@inlined
def _after(branch: int) -> int:
    """The next branch that is not within this one, or 0."""
    while branch & 1:
        branch >>= 1
    return branch + 1 if branch else 0


@inlined
def _blocks(piece: np.ndarray, arc: tuple[Vector, ...], margin: float) -> bool:
    last = _row(piece, 0)
    for k in range(SEGMENTS_IN_PIECE + 1):
        corner = _row(piece, k)
        before, now = _dot(last, arc[2]), _dot(corner, arc[2])
        if (before > 0) != (now > 0):
            crossing = _step(last, _step(corner, last, -1.0), before / (before - now))
            if _is_abeam(arc, crossing):
                return True
        if abs(now) < margin and _is_near(arc, corner, margin):
            return True
        last = corner
    return False


@inlined
def _is_abeam(arc: tuple[Vector, ...], point: Vector) -> bool:
    return _dot(point, arc[3]) > 0 and _dot(point, arc[4]) > 0


@inlined
def _is_near(arc: tuple[Vector, ...], point: Vector, km: float) -> bool:
    if _is_abeam(arc, point):
        return abs(_dot(point, arc[2])) < km
    return min(_squared(point, arc[0]), _squared(point, arc[1])) < km * km


@inlined
def _nearest_between(a: Vector, b: Vector, point: Vector) -> Vector:
    run = _step(b, a, -1.0)
    share = _dot(_step(point, a, -1.0), run) / (_dot(run, run) + 1e-12)
    return _step(a, run, min(max(share, 0.0), 1.0))


@inlined
def _row(table: np.ndarray, i: int) -> Vector:
    return np.float64(table[i, 0]), np.float64(table[i, 1]), np.float64(table[i, 2])


@inlined
def _step(a: Vector, b: Vector, times: float) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inlined
def _squared(a: Vector, b: Vector) -> float:
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2
