"""The master problem of the bundle method: the best mix of each block's known columns.

It minimises cost + centre . excess + step / 2 |excess|^2, where the excess is by how much the mix
misses each row. The gradient by the excess is the next multipliers.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from mirp_linopy.bounds.lagrangian.vectors import Vectors
from mirp_linopy.kernels.compiling import compile_kernel, inlined


@cache
def compiled_mix() -> Callable[..., None]:
    whole, real = np.zeros(1, np.int64), np.zeros(1)
    example = Vectors.empty(0, 0), real, whole, whole, real, real, real, 1.0, real[None], real
    return compile_kernel(mix, *example)


def mix(
    columns: Vectors,
    cost: np.ndarray,
    order: np.ndarray,
    block_starts: np.ndarray,
    weight: np.ndarray,
    multipliers: np.ndarray,
    slack: np.ndarray,
    step: float,
    draws: np.ndarray,
    spare: np.ndarray,
) -> None:
    """Improve `weight` and `slack` by coordinate descent, and add their part to `multipliers`.

    `draws` has a random share for each sweep and block. It picks the pivot: the column that every
    other trades weight with. `order` lists the columns by block. The last rows have the slacks.
    """
    starts, rows, values = columns
    first_slack = len(multipliers) - len(slack)
    for column in range(len(weight)):
        if weight[column] > 0:
            for at in range(starts[column], starts[column + 1]):
                multipliers[rows[at]] += step * weight[column] * values[at]
    for row in range(len(slack)):
        multipliers[first_slack + row] += step * slack[row]
    for sweep in range(len(draws)):
        for block in range(len(block_starts) - 1):
            members = order[block_starts[block] : block_starts[block + 1]]
            pivot = _drawn(members, weight, draws[sweep, block])
            own, own_square = cost[pivot], 0.0
            for at in range(starts[pivot], starts[pivot + 1]):
                spare[rows[at]] = values[at]
                own += values[at] * multipliers[rows[at]]
                own_square += values[at] ** 2
            # The pivot's own entries are updated once, after all its trades.
            gained = 0.0
            for column in members:
                if column == pivot or (weight[column] == 0 and sweep % 4):
                    continue
                value, square, shared = cost[column], 0.0, 0.0
                for at in range(starts[column], starts[column + 1]):
                    value += values[at] * multipliers[rows[at]]
                    square += values[at] ** 2
                    shared += values[at] * spare[rows[at]]
                value += step * gained * shared
                curvature = step * max(square + own_square - 2 * shared, 1e-9)
                moved = min(max((value - own) / curvature, -weight[pivot]), weight[column])
                if moved != 0:
                    weight[column] -= moved
                    weight[pivot] += moved
                    gained += moved
                    own += step * moved * (own_square - shared)
                    for at in range(starts[column], starts[column + 1]):
                        multipliers[rows[at]] -= step * moved * values[at]
            for at in range(starts[pivot], starts[pivot + 1]):
                spare[rows[at]] = 0.0
                multipliers[rows[at]] += step * gained * values[at]
        for row in range(len(slack)):
            without = multipliers[first_slack + row] - step * slack[row]
            multipliers[first_slack + row] = max(without, 0.0)
            slack[row] = max(-without, 0.0) / step


@inlined
def _drawn(members: np.ndarray, weight: np.ndarray, share: float) -> int:
    for column in members:
        share -= weight[column]
        if share < 0:
            return int(column)
    return int(members[0])
