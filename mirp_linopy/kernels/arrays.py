"""The arrays that kernels work on."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

NEVER = 1e30  # The cost of what is not allowed. Finite, as kernels use fast maths.


def record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


def padded_zeros(size: int, dtype: DTypeLike) -> np.ndarray:
    """Zeros with a margin, so that two threads never write to one cache line."""
    return np.zeros(size + 128, dtype)[64:-64]


def filled(dtype: np.dtype, **fields: Any) -> np.ndarray:
    """Records from their columns, which are broadcast."""
    arrays = {name: np.asarray(values) for name, values in fields.items()}
    table = np.zeros(np.broadcast_shapes(*(each.shape for each in arrays.values())), dtype)
    for name, values in arrays.items():
        table[name] = values
    return table
