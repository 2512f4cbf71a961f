"""The result of a stress test, as the page shows it."""

import numpy as np
import xarray as xr

from mirp_linopy.board.case import Case
from mirp_linopy.board.view import Json, curve, has_tank

# The chance, the expected amount, and the price at which it is no harm, if that is 0.
BREACHES = {
    "runs dry": ("dry_chance", "shortage", "shortage_cost"),
    "overflows": ("overflow_chance", "overflow", "overflow_cost"),
}


def risk_view(case: Case, risks: xr.Dataset) -> Json:
    """A tank's `band` is the outline of the middle `share` of the runs."""
    missed = zip(risks.commitment.values.tolist(), risks.miss_chance.values.tolist(), strict=True)
    quantiles = risks["quantile"].values
    return {
        "runs": risks.sizes["run"],
        "share": float(quantiles[-1] - quantiles[0]),
        "tanks": [_tank(case, risks, *at) for at in np.argwhere(has_tank(case))],
        "commitments": [(name, chance) for name, chance in missed if chance],
    }


def _tank(case: Case, risks: xr.Dataset, port: int, product: int) -> Json:
    own = risks.isel(port=port, product=product)
    low, *_, high = (curve(own.moment.values, stock.astype(float)) for stock in own.stock.values)
    breaches = [
        (words, float(own[chance]), float(own[amount]))
        for words, (chance, amount, price) in BREACHES.items()
        if case.values(price, "port", "product")[port, product] != 0
    ]
    closing = "misses its closing stock", float(own.closing_chance), float(own.closing_gap)
    return {
        # Without the closing stock: a plan ends right on it, so half of all runs just miss it.
        "chance": max((chance for _, chance, _ in breaches), default=0),
        "outcomes": [outcome for outcome in (*breaches, closing) if outcome[1]],
        "band": low + high[::-1],
    }
