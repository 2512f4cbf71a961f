"""The model as a whole, and its cost.

It is narrower than the rules in three ways. A vessel is at one call at most in a period. A berth is
booked for whole periods. Stock must keep its limits whenever during a stay the cargo is pumped.
"""

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.sailing import sailing_terms
from mirp_linopy.problems.general.tanks import levels
from mirp_linopy.problems.general.time_grid import cargo, commitments, cuts, routes, stays, stock
from mirp_linopy.problems.general.time_grid.grid import require_size, with_grid, with_swings
from mirp_linopy.problems.shared.masks import sparse_algebra, terms


def build(model: Model, instance: xr.Dataset) -> None:
    require_size(instance)
    legs, tanks = sailing_terms(instance), with_swings(instance, levels(instance))
    grid = with_grid(instance, legs, tanks)
    with sparse_algebra(model):
        add_constraints(model, grid, legs, tanks)
        model.add_objective(cost(model, grid, legs, tanks))


def add_constraints(model: Model, grid: xr.Dataset, legs: xr.Dataset, tanks: xr.Dataset) -> None:
    routes.add_calls(model, grid)
    routes.add_routes(model, grid, legs)
    routes.choose_modes(model, grid, legs)
    stays.keep_windows(model, grid)
    stays.limit_berths(model, grid)
    cargo.add_quantities(model, grid)
    cargo.stow_cargo(model, grid, legs)
    cargo.count_setups(model, grid)
    cargo.limit_loads(model, grid, legs)
    cargo.tell_laden_from_ballast(model, grid)
    stays.finish_work(model, grid)
    stays.allow_sailing_time(model, grid, legs)
    stays.count_hire(model, grid, legs)
    stock.add_pending_cargo(model, grid)
    stock.keep_above_floor(model, grid, tanks)
    stock.keep_below_ceiling(model, grid, tanks)
    stock.assure_level(model, grid, tanks)
    stock.estimate_mean_stock(model, grid, tanks)
    stock.estimate_missing_safety(model, tanks)
    cuts.require_calls(model, grid, tanks)
    cuts.tie_cargo_to_legs(model, grid)
    if grid.sizes["commitment"]:
        commitments.meet_commitments(model, grid, legs)


def cost(model: Model, grid: xr.Dataset, legs: xr.Dataset, tanks: xr.Dataset) -> LinearExpression:
    """The plan's cost, or more: losses, holding and safety are estimated from above."""
    prices = {
        "sails": routes.on_arcs(model, legs.fee),
        "covered": legs.unit_cost,
        "calls": grid.port_fee,
        "handles": grid.setup_cost,
        "quantity": -grid.price * (grid.direction < 0),
        "hired": grid.hire_cost,
        "hire_time": grid.hire_rate,
        "lost": tanks.loss_cost,
        "mean_stock": grid.holding_cost,
    }
    prices |= {name: tanks.safety_cost for name in stock.UNSAFE if name in model.variables}
    at_berth = (stays.work(model, grid) * grid.berth_cost).sum()
    return sum(((terms(model, name) * price).sum() for name, price in prices.items()), at_berth)
