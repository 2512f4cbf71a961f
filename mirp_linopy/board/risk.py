"""The result of a stress test, as the page shows it."""

import numpy as np
import xarray as xr

from mirp_linopy.board.case import Case
from mirp_linopy.board.view import Json, curve, has_tank

OUTCOMES = {
    "runs dry": ("dry_chance", "shortage"),
    "overflows": ("overflow_chance", "overflow"),
    "misses its closing stock": ("closing_chance", "closing_gap"),
}


def risk_view(case: Case, risks: xr.Dataset) -> Json:
    """A tank's `band` is the outline of the middle `share` of the runs."""
    missed = zip(risks.commitment.values.tolist(), risks.miss_chance.values.tolist(), strict=True)
    quantiles = risks["quantile"].values
    return {
        "runs": risks.sizes["run"],
        "share": float(quantiles[-1] - quantiles[0]),
        "tanks": [_tank(risks.isel(port=p, product=q)) for p, q in np.argwhere(has_tank(case))],
        "commitments": [(name, chance) for name, chance in missed if chance],
    }


def _tank(risks: xr.Dataset) -> Json:
    low, *_, high = (curve(risks.moment.values, own.astype(float)) for own in risks.stock.values)
    outcomes = [(words, *(float(risks[n]) for n in names)) for words, names in OUTCOMES.items()]
    return {
        # A plan ends on its closing stocks, so that half of all runs miss them by a little.
        "chance": max(float(risks.dry_chance), float(risks.overflow_chance)),
        "outcomes": [outcome for outcome in outcomes if outcome[1]],
        "band": low + high[::-1],
    }
