"""The levels in which the dynamic programmes count cargo.

With its operations chosen, a port or a vessel is an LP whose rows each sum a run of quantities. If
all its limits are whole levels, so is some optimum. Limits between two levels are therefore rounded
outwards: every real schedule stays inside, and the best of the grid is at most as dear.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

# The largest cargo has at most this many levels, and the usual number where the data has no unit.
MOST_LEVELS, USUAL_LEVELS = 600, 300
# A quantity within this many levels of a whole one is that one, but for rounding.
NOISE = 1e-7
ENDLESS = 2**40
# A lot of which the largest cargo has more is too small for counting in lots to tell anything.
MOST_LOTS = 60


@dataclass(frozen=True)
class Grid:
    step: float

    @classmethod
    def of(cls, cargoes: np.ndarray, others: np.ndarray, most_levels: int) -> "Grid":
        """The coarsest that holds all quantities or, failing that, a fine one for the cargoes."""
        largest = float(cargoes.max())
        levels = np.arange(1, max(min(most_levels, MOST_LEVELS), 1) + 1)
        if len(exact := _holding(np.r_[cargoes, others] / largest, levels)):
            return cls(largest / exact[0])
        usable = whole if len(whole := _holding(cargoes / largest, levels)) else levels
        return cls(largest / usable[abs(usable - USUAL_LEVELS).argmin()])

    def down(self, quantity: ArrayLike) -> np.ndarray:
        return self._whole(np.floor(np.divide(quantity, self.step) + NOISE))

    def up(self, quantity: ArrayLike) -> np.ndarray:
        return self._whole(np.ceil(np.divide(quantity, self.step) - NOISE))

    def both(self, quantity: ArrayLike) -> np.ndarray:
        return np.stack([self.down(quantity), self.up(quantity)], axis=-1)

    @staticmethod
    def _whole(levels: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(np.clip(levels, -ENDLESS, ENDLESS), np.int64)


def common_lots(cargoes: np.ndarray) -> np.ndarray:
    """The lots that divide every cargo, the largest first: 50, 25 and so on for 200, 250, 300."""
    return cargoes.max() / _holding(cargoes / cargoes.max(), np.arange(1, MOST_LOTS + 1))


def _holding(shares: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Those numbers of levels of which each of the shares is a whole number."""
    for share in np.unique(shares[np.isfinite(shares)]):
        levels = levels[abs(share * levels - np.rint(share * levels)) < NOISE]
    return levels
