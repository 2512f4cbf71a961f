"""Random numbers from the board's own state, so that a seed gives one stream on any thread."""

import numpy as np

from mirp_linopy.core.compiling import inlined
from mirp_linopy.search.layout import Board


@inlined
def _bits(board: Board) -> int:
    """The top 32 bits of Knuth's 64-bit linear congruential generator."""
    totals = board.totals[0]
    totals.dice = totals.dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(totals.dice >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(board: Board, count: int) -> int:
    return (_bits(board) * count) >> 32


@inlined
def between(board: Board, first: int, end: int) -> int:
    return first + below(board, end - first)


@inlined
def uniform(board: Board) -> float:
    """Above 0 and below 1."""
    return (_bits(board) + 0.5) / 4294967296.0


@inlined
def one_in(board: Board, count: int) -> bool:
    return below(board, count) == 0


@inlined
def step(board: Board, most: int) -> int:
    """From -most to most, never 0, and more often small."""
    return (1 + below(board, 1 + below(board, most))) * (2 * below(board, 2) - 1)
