"""What both relaxations share: calls, quantities, time and hire, each summed over the horizon."""

from math import inf

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.bounds.general import needs
from mirp_linopy.bounds.general.data import TIME_ALLOWANCE, Data
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms


def add_calls(model: Model, data: Data) -> None:
    """quantity <= largest * handles and handles <= calls, as they hold for each call alone.

    All that a call discharges, or loads, is aboard at once, so it fits the payload at that port.
    """
    instance, groups = data.instance, data.groups
    model.add_variables(~instance.optional * 1, 1, integer=True, name="hired")
    calls = _add_totals(model, "calls", groups.allowed, data.is_tiny)
    handles = _add_totals(model, "handles", groups.largest > 0, data.is_tiny)
    quantity = _add_totals(model, "quantity", groups.largest > 0)
    at_most_zero(model, "handling", handles - calls)
    at_most_zero(model, "most_quantity", quantity - handles * groups.largest)
    for name, sign, refill in (("discharged", -1, 0), ("loaded", 1, groups.kept)):
        moved = (quantity * (instance.direction == sign)).sum("product")
        at_most_zero(model, f"most_{name}", moved - calls * (groups.port_payload + refill))
    limited = instance.max_visits < inf
    visits = calls.sum("group") - instance.max_visits.where(limited, 0)
    at_most_zero(model, "visits", visits, limited)


def balance_tanks(model: Model, data: Data) -> None:
    """due <= moved + lost <= room, as the level keeps its limits and reaches its closing level."""
    tanks = data.tanks
    lost = add_masked(model, "lost", tanks.soft, inf, tanks.lost_early)
    moved = terms(model, "quantity").sum("group")
    at_most_zero(model, "due", tanks.due - moved - lost, tanks.exists)
    at_most_zero(model, "room", moved + lost - tanks.room, tanks.exists)
    # A loss lifts the level to the floor at most, so the rest of the closing level is moved.
    highest_unaided = tanks.floor.max("time").clip(min=tanks.opening - tanks.used) + tanks.given
    least = (tanks.closing - highest_unaided - data.tolerance).clip(min=needs.booked(data)[1])
    at_most_zero(model, "least_moved", least - moved, least > 0)


def require_calls(model: Model, data: Data) -> None:
    """What is due takes whole calls: at each tank, and at each port for all its tanks together."""
    largest = data.groups.largest.max("group")
    count, rest = needs.whole_loads(data.tanks.due, largest, data.tolerance)
    handles = terms(model, "handles").sum("group") + terms(model, "lost") / rest
    at_most_zero(model, "fewest_handlings", count - handles, count > 0)
    fewest = needs.fewest_calls(data).clip(min=needs.booked(data)[0])
    at_most_zero(model, "fewest_calls", fewest - terms(model, "calls").sum("group"), fewest > 0)


def limit_time(model: Model, data: Data) -> None:
    """Sailing, work and `idle` time at berths fit between the hired vessels' starts and the end.

    `covered` is the length that a group sails in each mode, laden and in ballast.
    """
    instance = data.instance
    _add_totals(model, "covered", data.legs.has_mode)
    _add_totals(model, "idle", data.groups.allowed)
    horizon = instance.sizes["time"]
    in_service = (horizon * (1 + TIME_ALLOWANCE) - instance.start_time).clip(min=0)
    available = by_group(terms(model, "hired") * in_service, data)
    at_most_zero(model, "time", _busy(model, data) - available)
    allowance = by_group(terms(model, "hired"), data) * horizon * TIME_ALLOWANCE
    hire_time = _add_totals(model, "hire_time", data.groups.hire_rate > 0)
    at_most_zero(
        model, "hire", _busy(model, data) - allowance - hire_time, data.groups.hire_rate > 0
    )


def balance_cargo(model: Model, data: Data) -> None:
    """What a group is left with, of each product, is 0 or more, and all of it fits aboard."""
    groups, hired = data.groups, terms(model, "hired")
    gained = (terms(model, "quantity") * data.instance.direction).sum("port")
    left = by_group(hired * data.instance.opening_cargo, data) + gained - _boiled_off(model, data)
    vessels = by_group(hired, data)
    # Each leg may boil off a tolerance more than was aboard, and is followed by a call.
    excused = terms(model, "calls").sum("port") * (groups.boil_off > 0) * data.tolerance
    at_most_zero(model, "least_left", -left - vessels * groups.overdraft - excused)
    most = groups.capacity + data.tolerance
    at_most_zero(model, "most_left", left.sum("product") - vessels * most)


def meet_commitments(model: Model, data: Data) -> None:
    """A hired vessel `meets` each commitment, and so `attends` its port and `stays` that long.

    Different vessels make different calls, so these add up over a group.
    """
    instance = data.instance
    anywhere = xr.ones_like(instance.allowed, bool)
    committed = anywhere & instance.port.isin(instance.commitment_port.values)
    attends = add_masked(model, "attends", committed)
    if not committed.any():
        return
    stays = add_masked(model, "stays", committed, inf)
    named = instance.commitment_vessel
    possible = (named == "") | (named == instance.vessel)
    meets = model.add_variables(0, possible * 1, integer=True, name="meets")
    here = instance.commitment_port == instance.port
    model.add_constraints(meets.sum("vessel") == 1, name="commitment")
    at_most_zero(model, "attending", meets - (attends * here).sum("port"))
    at_most_zero(model, "staying", meets * instance.stay - (stays * here).sum("port"))
    at_most_zero(model, "attending_hired", attends - terms(model, "hired"), committed)
    at_most_zero(model, "attending_calls", by_group(attends, data) - terms(model, "calls"))
    at_berth = work(model, data) + terms(model, "idle")
    at_most_zero(model, "staying_time", by_group(stays, data) - at_berth)


def cost(model: Model, data: Data) -> LinearExpression:
    """All but the fees of legs. Each is linear in a total, or in a total's lower estimate."""
    instance, groups = data.instance, data.groups
    prices = {
        "covered": data.legs.unit_cost,
        "calls": groups.port_fee,
        "handles": instance.setup_cost,
        "quantity": -instance.price * (instance.direction < 0),
        "hired": instance.hire_cost,
        "hire_time": groups.hire_rate,
        "lost": data.tanks.loss_cost,
        "mean_stock": instance.holding_cost * instance.sizes["time"],
    }
    if "unsafe" in model.variables:
        prices["unsafe"] = data.tanks.safety_cost
    at_berth = (work(model, data) * groups.berth_cost).sum()
    return sum(((terms(model, name) * price).sum() for name, price in prices.items()), at_berth)


def by_group(by_vessel: LinearExpression, data: Data) -> LinearExpression:
    return (by_vessel * data.member).sum("vessel")


def work(model: Model, data: Data) -> LinearExpression:
    """By group and port. A product needs the set-up of one compartment at least."""
    groups = data.groups
    setups = terms(model, "handles") * data.instance.setup_time
    handling = (setups + terms(model, "quantity") / groups.pump_rate).sum("product")
    return terms(model, "calls") * (groups.entry_time + groups.exit_time) + handling


def _busy(model: Model, data: Data) -> LinearExpression:
    sailing = (terms(model, "covered") * data.legs.pace).sum(["mode", "laden"])
    return sailing + (work(model, data) + terms(model, "idle")).sum("port")


def _boiled_off(model: Model, data: Data) -> LinearExpression:
    laden = (terms(model, "covered") * data.legs.pace).isel(laden=1, drop=True)
    return laden.sum("mode") * data.groups.boil_off


def _add_totals(
    model: Model, name: str, possible: xr.DataArray, integer: bool = False
) -> LinearExpression:
    """Bounds in place of a mask keep the rows that nothing can satisfy."""
    most = xr.where(possible, inf, 0)
    return add_masked(model, name, xr.ones_like(possible), most, integer=integer)
