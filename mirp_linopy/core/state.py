"""How things stand at some moment of a plan."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr


@dataclass(frozen=True)
class State:
    """All times are counted from that moment.

    fields: the stored fields that have other values now, as an instance would hold them.
    to_come: for each row of the plan, whether its call is yet to begin.
    met: for each commitment, whether a call that has begun meets it.
    spent: the costs that no later decision can change, by component.
    """

    fields: Mapping[str, xr.Variable]
    to_come: np.ndarray
    met: np.ndarray
    spent: Mapping[str, float]
