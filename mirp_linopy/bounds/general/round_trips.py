"""The least sailing that the discharged cargo takes, without a network."""

import numpy as np
import xarray as xr
from linopy import Model
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from mirp_linopy.bounds.general.data import Data
from mirp_linopy.bounds.general.totals import by_group
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms


def sail_out_and_back(model: Model, data: Data) -> None:
    """The length covered, and the fees of legs, are at least each unit's share of a round trip.

    Between two loadings a vessel discharges one payload at most. It sails laden from a loading port
    to the furthest of those discharges, and on to a loading port. Opening cargo is spared the way
    out, and the last voyage the way back.
    """
    groups, hired = data.groups, terms(model, "hired")
    voyages = (terms(model, "quantity") * (data.instance.direction < 0)).sum("product")
    voyages = voyages / groups.payload
    begun = by_group(hired * data.opening_cargo.sum("product"), data) / groups.payload
    # What tolerances let a vessel carry in ballast is spared the way out too.
    stray = terms(model, "calls").sum("port") * 2 * groups.ballast_payload / groups.payload
    covered = terms(model, "covered").sum("mode")
    fees = add_masked(model, "leg_fees", xr.ones_like(groups.payload, bool), np.inf)
    totals = {
        "laden_length": (covered.isel(laden=1, drop=True), data.legs.length, 0),
        "length": (covered.sum("laden"), data.legs.length, 1),
        "fees": (fees, data.legs.fee, 1),
    }
    for name, (total, by_leg, returns) in totals.items():
        out, back = _from_and_to_loading(data, by_leg)
        spared = (begun + stray) * out.max("port")
        spared += by_group(hired, data) * returns * back.max("port")
        least = (voyages * (out + returns * back)).sum("port") - spared
        at_most_zero(model, f"least_{name}", least - total)


def _from_and_to_loading(data: Data, by_leg: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """By group and port: the shortest way from a loading port, and to one; 0 if there is none."""
    legs = by_leg.where(data.legs.exists, np.inf)
    paths = [shortest_path(csgraph_from_dense(own, null_value=np.inf)) for own in legs.values]
    ways, loads = legs.copy(data=paths), (data.instance.direction > 0).any("product")
    out = ways.where(loads, np.inf).min("port").rename(to_port="port")
    back = ways.where(loads.rename(port="to_port"), np.inf).min("to_port")
    discharges = (data.instance.direction < 0).any("product")
    return out.where(discharges & (out < np.inf), 0), back.where(discharges & (back < np.inf), 0)
