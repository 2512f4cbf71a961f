"""The two steps of both dynamic programmes. Each works on a row of costs, one for each level."""

import numpy as np

from mirp_linopy.kernels.compiling import inlined


@inlined
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for level in range(len(target)):
        target[level] = source[level]


@inlined
def shift(target: np.ndarray, source: np.ndarray, by: int, cost: float) -> None:
    """Let each level of `target` be reached from `by` levels lower in `source`, at `cost`."""
    reached = target[by:]
    for level in range(len(reached)):
        reached[level] = min(reached[level], source[level] + cost)


@inlined
def shift_within(
    target: np.ndarray,
    source: np.ndarray,
    least: int,
    most: int,
    cost: float,
    per_level: float,
    spare: np.ndarray,
) -> None:
    """`shift` by any amount from `least` to `most`. Each pass doubles the amounts covered."""
    size = len(target) - least
    if size <= 0 or most < least:
        return
    wanted, covered, side = min(most - least + 1, size), 1, 0
    while covered < wanted:
        by, wider = min(covered, wanted - covered), spare[side, :size]
        copy(wider[:by], source)
        reached, kept, added = wider[by:], source[by:], per_level * by
        for level in range(size - by):
            reached[level] = min(kept[level], source[level] + added)
        source, covered, side = wider, covered + by, 1 - side
    shift(target, source, least, cost + per_level * least)


@inlined
def best_shift(
    source: np.ndarray, level: int, least: int, most: int, per_level: float
) -> tuple[float, int]:
    """The cost and the amount of the shift by which `shift_within` reached `level`."""
    best, amount = 1e300, -1
    for by in range(least, min(most, level) + 1):
        cost = source[level - by] + per_level * by
        if cost < best:
            best, amount = cost, by
    return best, amount
