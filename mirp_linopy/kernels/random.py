"""Random numbers from a state that the kernel holds, so a seed gives one stream on any thread."""

import numpy as np

from mirp_linopy.kernels.arrays import padded_zeros
from mirp_linopy.kernels.compiling import inlined


def new_rng(seed: int = 0) -> np.ndarray:
    """A generator's state. `rng[0] = seed` starts it again."""
    rng = padded_zeros(1, np.uint64)
    rng[0] = seed
    return rng


@inlined
def _bits(rng: np.ndarray) -> int:
    """The top 32 bits of Knuth's 64-bit linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(rng[0] >> np.uint64(32))  # type: ignore[return-value]


@inlined
def below(rng: np.ndarray, count: int) -> int:
    return (_bits(rng) * count) >> 32


@inlined
def between(rng: np.ndarray, first: int, end: int) -> int:
    return first + below(rng, end - first)


@inlined
def uniform(rng: np.ndarray) -> float:
    """Above 0 and below 1."""
    return (_bits(rng) + 0.5) / 4294967296.0


@inlined
def one_in(rng: np.ndarray, count: int) -> bool:
    return below(rng, count) == 0


@inlined
def signed_step(rng: np.ndarray, most: int) -> int:
    """From -most to most, never 0, and more often small."""
    return (1 + below(rng, 1 + below(rng, most))) * (2 * below(rng, 2) - 1)
