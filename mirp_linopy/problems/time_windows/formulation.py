"""The model of time-windows. Equation numbers are those of Siswanto's paper."""

import numpy as np
import pandas as pd
import xarray as xr
from linopy import LinearExpression, Model, Variable

from mirp_linopy.problems.shared.network import OUTSIDE, at_arcs, total_by
from mirp_linopy.problems.time_windows.nodes import (
    MARGIN,
    arcs_of,
    last_of_spell,
    never_a_shortcut,
    start_ports,
    with_nodes,
)

ORDER = ("port", "visit", "vessel", "compartment", "product", "time")


def visits(model: Model, instance: xr.Dataset) -> None:
    """Each vessel follows a path over the nodes (port, visit), with its cargo and its clock."""
    grid = with_nodes(instance)
    add_routes(model, grid)
    add_operations(model, grid)
    carry_cargo(model, grid)
    add_stays(model, grid)
    carry_time(model, grid)
    keep_windows(model, grid)
    track_stock(model, grid)
    cover_needs(model, grid)
    skip_idle_ends(model, grid)
    sailing = (_by_leg(model, grid, grid.travel_cost) * model.variables["sails"]).sum()
    fees = (grid.port_fee * model.variables["calls"]).sum()
    setups = (grid.setup_cost * _terms(model, "handles")).sum()
    model.add_objective(sailing + fees + setups)


def add_routes(model: Model, grid: xr.Dataset) -> None:
    """One path for a vessel, or none; one vessel for a node; visits are used in their order."""
    tables = arcs_of(grid)
    index = pd.RangeIndex(len(tables["vessel"]), name="arc")
    model.parameters = xr.Dataset(
        {f"arc_{name}": ("arc", table) for name, table in tables.items()}, {"arc": index}
    )
    arcs = model.parameters
    sails = model.add_variables(coords=[index], binary=True, name="sails")
    possible = (grid.allowed & grid.exists).transpose(*ORDER, missing_dims="ignore")
    calls = model.add_variables(0, possible * 1, integer=True, name="calls")
    starts = total_by(sails, grid, vessel=arcs.arc_vessel.where(arcs.arc_port == OUTSIDE, OUTSIDE))
    model.add_constraints(starts <= 1, name="one_route")
    model.add_constraints(calls - _entering(sails, grid) == 0, name="arrival", mask=possible)
    model.add_constraints(calls - _leaving(sails, grid) == 0, name="onward", mask=possible)
    visited = calls.sum("vessel")
    before = visited.shift(visit=1).fillna(0)
    model.add_constraints(visited - before <= (grid.visit == 0) * 1, name="visit_order")


def add_operations(model: Model, grid: xr.Dataset) -> None:
    """Cargo moves only through a compartment that is set up, at a call that handles the product."""
    tanks = grid.allowed & grid.exists & (grid.direction != 0)
    possible = tanks & (grid.compartment_capacity > 0)
    most = np.minimum(grid.compartment_capacity, grid.largest)
    quantity = _add(model, "quantity", possible, most)
    operates = _add(model, "operates", possible, integer=True)
    handles = _add(model, "handles", tanks, integer=True)
    rows = {
        "most_quantity": (quantity - most * operates, possible),
        "setup": (operates - handles, possible),
        "most_handled": (quantity.sum("compartment") - grid.largest * handles, tanks),
        "handled": (handles - operates.sum("compartment"), tanks),
        "presence": (handles - model.variables["calls"], tanks),
    }
    for name, (excess, mask) in rows.items():
        _at_most_zero(model, name, excess, mask)


def carry_cargo(model: Model, grid: xr.Dataset) -> None:
    """Cargo travels on the arcs, and a compartment leaves a loading port with one product."""
    arcs, sails = model.parameters, model.variables["sails"]
    capacity = at_arcs(grid.compartment_capacity, vessel=arcs.arc_vessel)
    first = arcs.arc_port == OUTSIDE
    free = ~first & (capacity > 0)
    carried = _add(model, "carried", free & xr.ones_like(grid["product"], bool), capacity)
    _at_most_zero(model, "carrying_capacity", carried.sum("product") - capacity * sails, free)

    cargo = carried + first * at_arcs(grid.stowed, vessel=arcs.arc_vessel) * sails
    after = _leaving(cargo, grid)
    change = after - _entering(cargo, grid) - grid.direction * _terms(model, "quantity")
    model.add_constraints(change == 0, name="cargo_balance")

    loads = (grid.direction > 0).any("product") & (grid.sizes["product"] > 1)
    may_mix = loads & grid.allowed & grid.exists & (grid.compartment_capacity > 0)
    stowage = may_mix & xr.ones_like(grid["product"], bool)
    holds = _add(model, "holds", stowage, integer=True)
    _at_most_zero(model, "stowage", after - grid.compartment_capacity * holds, stowage)
    _at_most_zero(model, "one_product", holds.sum("product") - model.variables["calls"], may_mix)


def add_stays(model: Model, grid: xr.Dataset) -> None:
    """(1)-(3), (5): a stay is long enough for its work, and begins a gap after the one before.

    A node that nobody visits has no work, and takes any time after the last visit.
    """
    horizon = float(grid.horizon) * xr.ones_like(grid.latest)
    start = model.add_variables(0, horizon, name="start")
    departure = model.add_variables(0, horizon, name="departure")
    model.add_constraints(departure - start - _work(model, grid).sum("vessel") >= 0, name="stay")
    gap = grid.berth_gap * model.variables["calls"].sum("vessel")
    previous = departure.to_linexpr().shift(visit=1).fillna(0)
    _at_most_zero(model, "queue", previous + gap - start, grid.visit > 0)


def carry_time(model: Model, grid: xr.Dataset) -> None:
    """(4) A visit starts after the vessel has come. The time of setting out is on the arc."""
    arcs, sails = model.parameters, model.variables["sails"]
    horizon = float(grid.horizon)
    travel = _by_leg(model, grid, grid.travel_time)
    first, last = arcs.arc_port == OUTSIDE, arcs.arc_to_port == OUTSIDE
    due = at_arcs(grid.latest, port=arcs.arc_to_port, visit=arcs.arc_to_visit).where(~last, horizon)
    ready = at_arcs(grid.start_time, vessel=arcs.arc_vessel)
    sets_out = _add(model, "sets_out", ~first, horizon) + first * ready * sails
    model.add_constraints(sets_out - (due - travel) * sails <= 0, name="in_time")

    arrives = _entering(sets_out + travel * sails, grid)
    leaves = _leaving(sets_out, grid)
    start, departure = model.variables["start"], model.variables["departure"]
    visited = model.variables["calls"].sum("vessel")
    model.add_constraints(arrives.sum("vessel") - start <= 0, name="sailing")
    model.add_constraints(
        departure - leaves.sum("vessel") + horizon * visited <= horizon, name="setting_out"
    )
    # These two are implied at whole values, but tie the relaxation to each vessel's own clock.
    model.add_constraints(arrives + _work(model, grid) - leaves <= 0, name="vessel_clock")
    moved = _terms(model, "quantity").sum("compartment")
    flowed = _leaving(at_arcs(grid.rate, port=arcs.arc_port) * sets_out, grid)
    gained = grid.room * _terms(model, "handles") + flowed
    _at_most_zero(model, "tank_clock", moved - gained, grid.exists & (grid.largest > grid.room))


def keep_windows(model: Model, grid: xr.Dataset) -> None:
    """(6)-(13) A visit enters in one period's window and leaves in one, with no closure between.

    The period is an integer. Binaries choose only a spell of periods with the same window, which
    is named by its first period.
    """
    closed = grid.berths == 0
    restricted = (closed | (grid.window_opens > 0) | (grid.window_closes < 1)).any("time")
    nodes = restricted & grid.exists
    if not nodes.any():
        return
    final = float(grid.horizon) - 1
    spell_ends = last_of_spell(grid)
    visited = model.variables["calls"].sum("vessel")
    for name in ("start", "departure"):
        spell = _add(model, f"{name}_spell", nodes & ~closed & spell_ends.notnull(), integer=True)
        period = _add(model, f"{name}_period", nodes, final, integer=True)
        into_period = model.variables[name] - period
        once = spell.sum("time") - visited == 0
        model.add_constraints(once, name=f"{name}_window", mask=nodes)
        rows = {
            "from": (grid.time * spell).sum("time") - period,
            "until": period + ((final - spell_ends.fillna(final)) * spell).sum("time") - final,
            "opens": (grid.window_opens * spell).sum("time") - into_period,
            "closes": into_period + ((1 - grid.window_closes) * spell).sum("time") - 1,
        }
        for side, excess in rows.items():
            _at_most_zero(model, f"{name}_{side}", excess, nodes)
    if (closed.any("time") & ~closed.all("time") & nodes).any():
        staying = _terms(model, "start_spell") - _terms(model, "departure_spell")
        so_far = _total_before(staying, "time", grid.time)
        _at_most_zero(model, "closure", so_far, nodes & closed & spell_ends.notnull())


def track_stock(model: Model, grid: xr.Dataset) -> None:
    """(14)-(20) Stock is within its limits wherever its slope changes: as pumping starts and ends.

    A call discharges first and then loads, one product after the other.
    """
    setting_up, pumping = (time.sum("vessel") for time in _handling_times(model, grid))
    turn = (grid.direction > 0) * grid.sizes["product"] + grid["product"].copy(
        data=np.arange(grid.sizes["product"])
    )
    entry = (grid.entry_time * model.variables["calls"]).sum("vessel")
    earlier = _total_before(setting_up + pumping, "product", turn)
    begins = model.variables["start"] + entry + earlier + setting_up
    moved = _terms(model, "quantity").sum(["vessel", "compartment"])
    so_far = _total_before(moved, "visit", grid.visit)
    surplus = {
        "stock_before": grid.rate * begins - so_far,
        "stock_after": grid.rate * (begins + pumping) - so_far - moved,
        "stock_closing": grid.rate * float(grid.horizon) - moved.sum("visit"),
        "stock_opening": 0 * moved.sum("visit"),
    }
    for name, amount in surplus.items():
        shape = xr.zeros_like(amount.const).transpose(*ORDER, missing_dims="ignore")
        stock = model.add_variables(shape + grid.min_stock, shape + grid.max_stock, name=name)
        level = stock - grid.direction * amount == grid.opening_stock
        model.add_constraints(level, name=f"{name}_level")


def cover_needs(model: Model, grid: xr.Dataset) -> None:
    """Valid inequalities: what the tanks need takes whole calls, loadings and voyages."""
    handles = _terms(model, "handles").sum(["vessel", "visit"])
    least_calls = _rounded_up(grid.need, grid.largest.max("vessel"))
    _at_most_zero(model, "least_calls", least_calls - handles, least_calls > 0)
    visited = model.variables["calls"].sum("vessel")
    _at_most_zero(model, "needed_visit", 1 - visited, grid.visit < least_calls.max("product"))

    loads, afloat = grid.direction > 0, grid.stowed.sum(["vessel", "compartment"])
    to_load = (grid.need * ~loads).sum("port") - afloat
    loadings = _rounded_up(to_load, (grid.largest * loads).max(["vessel", "port"]))
    _at_most_zero(model, "least_loadings", loadings - (loads * handles).sum("port"), loadings > 0)

    arcs, source = model.parameters, loads.any("product")
    to_ship = ((grid.need * ~source).sum("port") - afloat).clip(min=0).sum()
    voyages = _rounded_up(to_ship, grid.compartment_capacity.sum("compartment").max())
    outbound = at_arcs(source, port=arcs.arc_port) & ~at_arcs(source, port=arcs.arc_to_port)
    outbound &= (arcs.arc_port != OUTSIDE) & (arcs.arc_to_port != OUTSIDE)
    if voyages > 0 and outbound.any():
        sailed = (outbound * model.variables["sails"]).sum()
        model.add_constraints(sailed >= float(voyages), name="least_voyages")


def skip_idle_ends(model: Model, grid: xr.Dataset) -> None:
    """A route's first and last calls do work, as a plan is no worse without those that do none."""
    arcs, sails = model.parameters, model.variables["sails"]
    works, possible = _terms(model, "handles").sum("product"), grid.allowed & grid.exists
    last = _leaving((arcs.arc_to_port == OUTSIDE) * sails, grid)
    first = _entering((arcs.arc_port == OUTSIDE) * sails, grid)
    _at_most_zero(model, "last_works", last - works, possible)
    _at_most_zero(model, "first_works", first - works, possible & never_a_shortcut(grid))


def _rounded_up(amount: xr.DataArray, each: xr.DataArray) -> xr.DataArray:
    return -((MARGIN - amount / each.where(each > 0)) // 1).fillna(0)


def _handling_times(model: Model, grid: xr.Dataset) -> tuple[LinearExpression, LinearExpression]:
    """Set-up and pumping time by node, vessel and product."""
    setting_up = grid.setup_time * _terms(model, "operates").sum("compartment")
    return setting_up, (1 / grid.pump_rate) * _terms(model, "quantity").sum("compartment")


def _work(model: Model, grid: xr.Dataset) -> LinearExpression:
    """The least length of a stay, by node and vessel."""
    setting_up, pumping = _handling_times(model, grid)
    in_and_out = (grid.entry_time + grid.exit_time) * model.variables["calls"]
    return in_and_out + (setting_up + pumping).sum("product")


def _by_leg(model: Model, grid: xr.Dataset, values: xr.DataArray) -> xr.DataArray:
    """A leg's time or cost on each arc. A route begins off its start port, and ends anywhere."""
    arcs = model.parameters
    start_port = start_ports(grid)[arcs.arc_vessel.values]
    port = arcs.arc_port.where(arcs.arc_port != OUTSIDE, start_port)
    on_arcs = at_arcs(values, vessel=arcs.arc_vessel, port=port, to_port=arcs.arc_to_port)
    return on_arcs.where(arcs.arc_to_port != OUTSIDE, 0)


def _entering(terms: LinearExpression | Variable, grid: xr.Dataset) -> LinearExpression:
    arcs = terms.model.parameters
    return total_by(
        terms, grid, port=arcs.arc_to_port, visit=arcs.arc_to_visit, vessel=arcs.arc_vessel
    )


def _leaving(terms: LinearExpression | Variable, grid: xr.Dataset) -> LinearExpression:
    arcs = terms.model.parameters
    return total_by(terms, grid, port=arcs.arc_port, visit=arcs.arc_visit, vessel=arcs.arc_vessel)


def _total_before(terms: LinearExpression, dim: str, rank: xr.DataArray) -> LinearExpression:
    """For each entry along `dim`, the sum of the entries of lower `rank`."""
    lower = rank.rename({dim: "other"}) < rank
    return (terms.rename({dim: "other"}) * lower).sum("other")


def _add(
    model: Model,
    name: str,
    mask: xr.DataArray,
    most: xr.DataArray | float = 1,
    integer: bool = False,
) -> LinearExpression:
    """Variables from 0 to `most` where `mask` holds. Elsewhere they count as 0."""
    mask = mask.transpose(..., *ORDER, missing_dims="ignore")
    upper = xr.zeros_like(mask, float) + most
    model.add_variables(0, upper, mask=mask, integer=integer, name=name)
    return _terms(model, name)


def _terms(model: Model, name: str) -> LinearExpression:
    return model.variables[name].to_linexpr().fillna(0)


def _at_most_zero(model: Model, name: str, excess: LinearExpression, mask: xr.DataArray) -> None:
    if mask.any():
        model.add_constraints(excess <= 0, name=name, mask=mask)
