"""Relaxations without a clock: how much, and how often, over the whole horizon.

Each maps every plan that the checker accepts to a solution that costs no more. The docstring of
each family of rows says why the plan's totals satisfy it.
"""

import xarray as xr
from linopy import Model

from mirp_linopy.bounds.general import holding, network, round_trips, totals
from mirp_linopy.bounds.general.data import Data
from mirp_linopy.problems.shared.masks import sparse_algebra, terms


def round_trip_totals(model: Model, instance: xr.Dataset) -> None:
    """Each unit of cargo pays its share of a round trip. It has no legs, so it is always small."""
    data = Data.of(instance)
    with sparse_algebra(model):
        _add_totals(model, data)
        round_trips.sail_out_and_back(model, data)
        model.add_objective(totals.cost(model, data) + terms(model, "leg_fees").sum())


def leg_totals(model: Model, instance: xr.Dataset) -> None:
    """How often each group of like vessels sails each leg, and the cargo that flows on them."""
    data = Data.of(instance)
    with sparse_algebra(model):
        _add_totals(model, data)
        network.add_legs(model, data)
        network.limit_visits(model, data)
        network.carry_cargo(model, data)
        network.enter_regions(model, data)
        fees = (terms(model, "sails") * data.legs.fee).sum()
        model.add_objective(totals.cost(model, data) + fees)


def _add_totals(model: Model, data: Data) -> None:
    totals.add_calls(model, data)
    totals.balance_tanks(model, data)
    totals.require_calls(model, data)
    totals.limit_time(model, data)
    totals.balance_cargo(model, data)
    totals.meet_commitments(model, data)
    holding.add_mean_stock(model, data)
    holding.add_missing_safety(model, data)
