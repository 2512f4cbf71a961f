"""Where vessels call, and how they sail there."""

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.time_grid.grid import LAST_ENTRY, arcs_of
from mirp_linopy.problems.general.time_grid.states import add_state, ends_of
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms
from mirp_linopy.problems.shared.network import at_arcs, entering, leaving, total_by


def add_calls(model: Model, grid: xr.Dataset) -> None:
    """moored[t + 1] = moored[t] + calls[t] - leaves[t], through open periods and 0 at the horizon.

    A port gets at most `max_visits` calls.
    """
    may_enter = grid.may_call & (grid.window_opens <= LAST_ENTRY)
    calls = add_masked(model, "calls", may_enter, integer=True)
    leaves = add_masked(model, "leaves", grid.may_call, integer=True)
    may_stay = grid.may_call & grid.may_call.shift(time=-1, fill_value=False)
    before, after = add_state(model, "moored", may_stay, 1)
    model.add_constraints(after - before - calls + leaves == 0, name="mooring", mask=grid.may_call)
    limited = grid.max_visits < may_enter.sum(["vessel", "time"])
    visits = calls.sum(["vessel", "time"]) - grid.max_visits.where(limited, 0)
    at_most_zero(model, "visits", visits, limited)


def add_routes(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """position[t + 1] = position[t] + calls[t] - the arcs that leave in t, and berthed <= position.

    Each call ends an arc, or is where a vessel without a start port `begins`. Only a hired vessel
    calls. Whole calls make the arcs whole, so those need not be integers.
    """
    model.parameters = arcs = arcs_of(grid, legs)
    sails = model.add_variables(0, 1, coords=[arcs.indexes["arc"]], name="sails")
    calls, nodes = terms(model, "calls"), xr.ones_like(grid.may_call)
    begins = add_masked(model, "begins", grid.may_call & (grid.start_port == ""))
    hired = model.add_variables(~grid.optional * 1, 1, integer=True, name="hired")
    before, after = add_state(model, "position", nodes, 1, opening=grid.start_port == grid.port)
    model.add_constraints(calls - begins - entering(sails, grid, arcs) == 0, name="arrival")
    model.add_constraints(after - before - calls + leaving(sails, grid, arcs) == 0, name="onward")
    at_most_zero(model, "presence", berthed(model) - after, grid.may_call)
    at_most_zero(model, "one_route", begins.sum(["port", "time"]) - hired, grid.start_port == "")
    at_most_zero(model, "on_hire", berthed(model).sum("port") - hired)


def choose_modes(model: Model, grid: xr.Dataset, legs: xr.Dataset) -> None:
    """The length of the leg into a call is `covered` in one mode, laden or in ballast.

    sum(covered) = sum(length * sails), covered <= longest leg * steams, sum(steams) <= calls.
    """
    arcs = model.parameters
    longest = legs.length.max(["port", "to_port"])
    possible = legs.has_mode & grid.may_call.any("port")
    steams = add_masked(model, "steams", possible, integer=True)
    covered = add_masked(model, "covered", possible, longest)
    lengths = on_arcs(model, legs.length) * model.variables["sails"]
    length = total_by(lengths, grid, vessel=arcs.arc_vessel, time=arcs.arc_arrival)
    model.add_constraints(covered.sum(["mode", "laden"]) - length == 0, name="leg_length")
    at_most_zero(model, "leg_mode", covered - longest * steams, possible)
    at_most_zero(
        model, "one_mode", steams.sum(["mode", "laden"]) - terms(model, "calls").sum("port")
    )


def berthed(model: Model) -> LinearExpression:
    """1 if the vessel is at the port's berth at some moment of the period."""
    return ends_of(model, "moored")[0] + terms(model, "calls")


def sailing_time(model: Model, legs: xr.Dataset) -> LinearExpression:
    """The periods of the leg into the call that starts in each period, by vessel and laden."""
    return (terms(model, "covered") * legs.pace).sum("mode")


def on_arcs(model: Model, by_leg: xr.DataArray) -> xr.DataArray:
    arcs = model.parameters
    return at_arcs(by_leg, vessel=arcs.arc_vessel, port=arcs.arc_port, to_port=arcs.arc_to_port)
