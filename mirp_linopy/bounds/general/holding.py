"""Lower estimates of the stock that is held, and of the safety stock that is missing."""

from math import inf

import numpy as np
import xarray as xr
from linopy import Model

from mirp_linopy.bounds.general.data import Data
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms

# The parcels at which a parabola is replaced by its tangents, as shares of the largest.
TANGENTS = xr.DataArray(0.7 ** np.arange(8), {"tangent": np.arange(8)})


def add_mean_stock(model: Model, data: Data) -> None:
    """Stock is at least the lowest `min_stock`, what is left of the opening stock, and cycle stock.

    A parcel q is pumped at once but made or used at the tank's rate, so it waits in the tank for
    q^2 / 2 * (1 / rate - 1 / pump_rate) unit-periods or more. Over n parcels that total Q, the sum
    of q^2 / 2 is at least s * Q - n * s^2 / 2 for any s. A loading tank's closing stock is one more
    parcel.
    """
    instance, tanks, horizon = data.instance, data.tanks, data.tanks.sizes["time"]
    held, discharges = tanks.exists & (instance.holding_cost > 0), tanks.sign > 0
    lowest = instance.min_stock.min("time") - data.tolerance
    spare = (instance.opening_stock - lowest) * discharges
    at_end = spare - tanks.rate.cumsum("time")
    # The mean over each period of the spare opening stock, which may run out within it.
    last_part = (at_end + tanks.rate).clip(min=0) ** 2 / (2 * tanks.rate.where(tanks.rate > 0))
    remaining = (at_end + tanks.rate / 2).where(at_end >= 0, last_part.fillna(0))
    base = lowest + remaining.mean("time")
    mean = add_masked(model, "mean_stock", held, inf, base)

    fastest = tanks.rate.max("time")
    waits = (1 / fastest.where(fastest > 0) - 1 / data.groups.pump_rate.max("group")).fillna(0)
    size = data.groups.largest.max("group") * TANGENTS
    parcels = terms(model, "handles").sum("group") + ~discharges * 1
    total = tanks.used - tanks.given - spare - terms(model, "lost")
    cycle = (total * size - parcels * size**2 / 2) * waits / horizon
    at_most_zero(model, "cycle_stock", cycle + base - mean, held & (waits > 0))


def add_missing_safety(model: Model, data: Data) -> None:
    """unsafe[t] >= safe_floor - the mean level of period t, had all cargo and losses come by then.

    No cargo counts before a vessel can be there. Rows that `due` already satisfies are left out.
    """
    tanks = data.tanks
    missing = tanks.safe_floor - tanks.idle - tanks.rate / 2
    assured = tanks.due.where(~tanks.unserved, 0)
    if not (may_bind := (missing > assured) & (tanks.safety_cost > 0)).any():
        return
    unsafe = add_masked(model, "unsafe", may_bind, inf)
    raised = terms(model, "quantity").sum("group") * ~tanks.unserved + terms(model, "lost")
    at_most_zero(model, "safety", missing - raised - unsafe, may_bind)
