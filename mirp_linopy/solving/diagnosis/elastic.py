"""Any formulation, with stock limits that may be broken at a price."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
import xarray as xr
from scipy import sparse

from mirp_linopy.core.units import cargo_scale
from mirp_linopy.formats.program import Program

# The worst slack alone gives a solver no lead, so the mean slack is added with this weight.
WEIGHT_OF_MEAN = 0.004
# Loading what a tank lacks, or discharging what it has no room for, only moves a fault elsewhere.
WEIGHT_OF_MOVED_FAULT = 10


@dataclass(frozen=True, eq=False)
class Elastic:
    """`program` has the columns of `plain`, each stock's slacks, and last the worst slack.

    Its objective is the plan's cost. `peak` and `total` are those of the worst and of all slack.
    """

    plain: Program
    program: Program
    peak: np.ndarray
    total: np.ndarray

    @classmethod
    def of(cls, instance: xr.Dataset, formulation: str) -> "Elastic":
        # Formulations derive cuts and big-M values from the tanks. None binds with tanks this wide.
        tanks = instance.max_stock.where(np.isfinite(instance.max_stock), instance.min_stock)
        stocks = tanks.max() + instance.opening_stock.max()
        afloat = cargo_scale(instance) * instance.sizes["vessel"] * instance.sizes["product"]
        width = float(stocks + instance.rate.max() * instance.horizon + afloat)
        plain = Program.of(widened(instance, width), formulation)
        direction = _directions(plain)
        # An opening stock that is fixed is data, not a limit.
        limited = ~np.isnan(direction) & (plain.lower < plain.upper)
        count, columns = int(limited.sum()), len(limited)
        stock = sparse.eye_array(columns, format="csr")[np.flatnonzero(limited)]
        slack, worst = sparse.eye_array(count), sparse.csr_array(np.ones((count, 1)))
        blocks = [
            [plain.matrix, None, None, None],
            [stock, slack, -slack, None],
            [None, -slack, -slack, worst],
        ]
        added = np.zeros(2 * count + 1)
        # The true limits, raised by `width` as the stocks are.
        lowest, highest = plain.lower[limited] + width, plain.upper[limited] - width
        program = replace(
            plain,
            matrix=sparse.block_array(blocks, format="csr"),
            cost=np.r_[plain.cost, added],
            lower=np.r_[np.where(limited, -inf, plain.lower), added],
            upper=np.r_[np.where(limited, inf, plain.upper), added + inf],
            integer=np.r_[plain.integer, added > 0],
            families=np.r_[plain.families, np.full(len(added), plain.families.max() + 1)],
            row_lower=np.r_[plain.row_lower, lowest, np.zeros(count)],
            row_upper=np.r_[plain.row_upper, highest, np.full(count, inf)],
        )
        moved = np.r_[direction[limited] > 0, direction[limited] < 0]
        return cls(
            plain,
            program,
            np.r_[np.zeros(columns), np.full(2 * count, WEIGHT_OF_MEAN / count), 1],
            np.r_[np.zeros(columns), np.where(moved, WEIGHT_OF_MOVED_FAULT, 1.0), 0],
        )


def widened(instance: xr.Dataset, width: float) -> xr.Dataset:
    """Both limits of every tank further out by `width`, and all raised so that none is negative."""
    return instance.assign(
        opening_stock=instance.opening_stock + width, max_stock=instance.max_stock + 2 * width
    )


def _directions(program: Program) -> np.ndarray:
    """For each column that is a stock, its tank's direction; NaN for the others."""
    by_label = np.full(program.labels.max() + 2, np.nan)  # Masked entries write to the last.
    for name, variable in program.model.variables.items():
        if name.startswith("stock"):
            labels = variable.labels
            direction = program.instance.direction.broadcast_like(labels).transpose(*labels.dims)
            by_label[labels.values] = direction.values
    return by_label[program.labels]
