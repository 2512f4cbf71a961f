"""What vessels move and carry. A call's cargo is booked in the period in which the call starts."""

import numpy as np
import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.routes import sailing_time
from mirp_linopy.problems.general.time_grid.states import add_state, ends_of
from mirp_linopy.problems.general.tolerances import LADEN_MARGIN
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms

HOLD = ["compartment", "product"]


def add_quantities(model: Model, grid: xr.Dataset) -> None:
    """min_quantity * handles <= quantity <= largest * handles, and handles <= calls."""
    possible = may_handle(grid)
    handles = add_masked(model, "handles", possible, integer=True)
    quantity = add_masked(model, "quantity", possible, grid.largest)
    at_most_zero(model, "handling", handles - terms(model, "calls"), possible)
    at_most_zero(model, "most_quantity", quantity - handles * grid.largest, possible)
    too_little = handles * grid.min_quantity - quantity
    at_most_zero(model, "least_quantity", too_little, possible & (grid.min_quantity > 0))


def stow_cargo(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """cargo[t + 1] = cargo[t] - boil-off + loaded - discharged, by compartment and product.

    A compartment `holds` one product after each call. Discharges come first, so it may change.
    """
    capacity, holds_any = grid.hold_capacity, _holds(grid)
    before, after = add_state(model, "cargo", holds_any, capacity, opening=grid.hold_cargo)
    moved = {}
    for name, sign in (("loaded", 1), ("discharged", -1)):
        moved[name] = add_masked(model, name, holds_any, capacity)
        at_ports = (terms(model, "quantity") * (grid.direction == sign)).sum("port")
        model.add_constraints(moved[name].sum("compartment") - at_ports == 0, name=f"{name}_total")
    change = moved["loaded"] - moved["discharged"] - _boiled_off(model, grid, legs) * (capacity > 0)
    model.add_constraints(after - before - change == 0, name="cargo_balance", mask=holds_any)

    may_mix = holds_any & grid.has_compartments & (holds_any.sum("product") > 1)
    holds = add_masked(model, "holds", may_mix, integer=True)
    at_most_zero(model, "stowage", after - holds * capacity, may_mix)
    at_most_zero(model, "one_product", holds.sum("product") - 1, may_mix.any("product"))


def count_setups(model: Model, grid: xr.Dataset) -> None:
    """Where set-up takes time, setups >= the compartments that `operates` for the product."""
    timed = may_handle(grid) & (grid.setup_time > 0)
    counted = _holds(grid) & timed.any("port")
    most = (grid.hold_capacity > 0).sum("compartment")
    operates = add_masked(model, "operates", counted, integer=True)
    setups, handles = add_masked(model, "setups", timed, most), terms(model, "handles")
    if not timed.any():
        return
    moved = terms(model, "loaded") + terms(model, "discharged")
    at_most_zero(model, "operating", moved - operates * grid.hold_capacity, counted)
    uncounted = operates.sum("compartment") - (1 - handles) * most - setups
    at_most_zero(model, "setup_count", uncounted, timed)
    at_most_zero(model, "one_setup", handles - setups, timed)


def limit_loads(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """The load is at most `capacity`, and the port's `max_load` on entering and on leaving.

    After boil-off and all discharges it is at least 0, and the heel if anything was discharged.
    """
    kept_free = grid.capacity - np.minimum(grid.capacity, grid.max_load)
    limit = grid.capacity - (terms(model, "calls") * kept_free).sum("port")
    entering, leaving = loads(model, grid, legs)
    at_most_zero(model, "load_entering", entering - limit, (kept_free > 0).any("port"))
    at_most_zero(model, "load_leaving", leaving - limit)
    lowest = entering - terms(model, "discharged").sum(HOLD)
    discharges = (terms(model, "handles") * (grid.direction < 0)).sum("port")
    at_risk = (grid.heel > 0) | (grid.boil_off > 0)
    at_most_zero(model, "heel", discharges * grid.heel - lowest, at_risk)


def tell_laden_from_ballast(model: Model, grid: xr.Dataset) -> None:
    """A vessel steams laden only with more than its heel aboard, and in ballast only without."""
    load, steams = ends_of(model, "cargo")[0].sum(HOLD), terms(model, "steams").sum("mode")
    ballast, laden = (steams.isel(laden=state, drop=True) for state in (0, 1))
    least = grid.heel + LADEN_MARGIN * grid.capacity.max()
    at_most_zero(model, "laden", laden * least - load)
    at_most_zero(model, "ballast", load + ballast * (grid.capacity - grid.heel) - grid.capacity)


def loads(
    model: Model, grid: xr.Dataset, legs: xr.Dataset
) -> tuple[LinearExpression, LinearExpression]:
    """All that a vessel carries on entering, and on leaving, the call that starts in a period."""
    before, after = (cargo.sum(HOLD) for cargo in ends_of(model, "cargo"))
    return before - _boiled_off(model, grid, legs), after


def may_handle(grid: xr.Dataset) -> xr.DataArray:
    return (grid.largest > 0) & grid.may_call


def _holds(grid: xr.Dataset) -> xr.DataArray:
    return (grid.hold_capacity > 0) & xr.ones_like(grid.time, bool)


def _boiled_off(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> LinearExpression:
    return sailing_time(model, legs).isel(laden=1, drop=True) * grid.boil_off
