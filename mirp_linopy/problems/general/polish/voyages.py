"""The vessels' side of the polish: times, modes and cargo."""

from math import inf

import numpy as np
import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.polish.limits import berth_queues, opening_hours
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms

HOLD = ["compartment", "product"]


def add_decisions(model: Model, instance: xr.Dataset, plan: xr.Dataset) -> None:
    """Times within their opening hours, one mode for each leg, and quantities within their limits.

    Where set-up takes time, a call uses the same compartments as before, so that it takes as long.
    """
    model.parameters = plan[["vessel", "port"]].rename(vessel="call_vessel", port="call_port")
    calls = xr.ones_like(plan.is_first)
    for name, first, last in (("start", plan.earliest, plan.deadline), ("departure", 0, inf)):
        opens, closes = (calls.copy(data=end) for end in opening_hours(instance, plan, name))
        latest = closes.clip(max=last)
        add_masked(model, name, calls, latest, opens.clip(min=first).clip(max=latest))
    steams = add_masked(model, "steams", plan.has_mode, integer=True)
    model.add_constraints(steams.sum("mode") == 1, name="one_mode")

    handles, timed = plan.quantity > 0, plan.setup_time > 0
    usable = (plan.moved > 0) | handles & (plan.hold_capacity > 0) & ~timed
    moved = add_masked(model, "moved", usable, inf, np.minimum(plan.moved, plan.margin) * timed)
    # A parcel that only the tolerance lets pass may stay as small as it is.
    least = np.maximum(plan.min_quantity, plan.least).where(
        lambda least: plan.quantity > least / 2, plan.quantity
    )
    most = np.minimum(plan.max_quantity, plan.most)
    quantity = add_masked(model, "quantity", handles, most, np.minimum(least, most))
    model.add_constraints(moved.sum("compartment") - quantity == 0, name="parcel", mask=handles)


def keep_time(model: Model, plan: xr.Dataset) -> None:
    """start >= the departure before + sailing, and departure >= start + work, or + stay."""
    start, departure = terms(model, "start"), terms(model, "departure")
    sets_out = _before(departure, plan, plan.start_time)
    at_most_zero(model, "travel", sets_out + _sailing(model, plan) - start)
    at_most_zero(model, "work", start + _work(model, plan) - departure)
    at_most_zero(model, "stay", start + plan.stay - departure, plan.stay > 0)


def queue_at_berths(model: Model, instance: xr.Dataset, plan: xr.Dataset) -> None:
    """Each call keeps its place in the queue for one berth: next start >= departure + gap."""
    queues = berth_queues(instance, plan)
    if queues.empty:
        return
    pairs = xr.Dataset.from_dataframe(queues.rename_axis("pair"))

    def at(moments: LinearExpression, call: xr.DataArray, fixed: xr.DataArray) -> LinearExpression:
        chosen = moments.isel(call=call.variable.clip(min=0)).drop_vars("call")
        return chosen.assign_coords(pair=pairs.pair) * (call >= 0) + fixed * (call < 0)

    frees = at(terms(model, "departure") + plan.berth_gap, pairs.call, pairs.ends)
    takes = at(terms(model, "start"), pairs.next_call, pairs.next_begins)
    at_most_zero(model, "berth", frees - takes)


def carry_cargo(model: Model, plan: xr.Dataset) -> None:
    """cargo = the cargo before - boil-off + loaded - discharged, within every limit on the load."""
    cargo = add_masked(model, "cargo", plan.may_hold, plan.hold_capacity)
    before = _before(cargo, plan, plan.hold_cargo)
    boiled = _sailing(model, plan) * (plan.boil_off * plan.laden)
    entering = before - boiled * (plan.hold_capacity > 0)
    change = terms(model, "moved") * plan.direction
    model.add_constraints(cargo - entering - change == 0, name="stowage")

    setting_out, entering = before.sum(HOLD), entering.sum(HOLD)
    most = np.minimum(plan.capacity, plan.max_load).where(~plan["empty"], plan.heel)
    most = np.minimum(most, plan.max_load)
    at_most_zero(model, "load_entering", entering - most)
    at_most_zero(model, "load_leaving", cargo.sum(HOLD) - most)
    discharges = (plan.direction < 0) & (plan.quantity > 0)
    lowest = entering - (terms(model, "quantity") * discharges).sum("product")
    at_most_zero(model, "heel", plan.heel * discharges.any("product") - lowest)
    least = np.minimum(plan.heel + plan.margin, plan.setting_out)
    at_most_zero(model, "laden", least - setting_out, plan.sails & plan.laden)
    at_most_zero(model, "ballast", setting_out - plan.heel, plan.sails & ~plan.laden)


def cost(model: Model, plan: xr.Dataset) -> LinearExpression:
    """Fuel and CO2, time at the berth, hire by the period, and revenue."""
    sets_out = terms(model, "start") - _sailing(model, plan)
    begins_hire = plan.is_first & plan.hire_paid_until.isnull()
    on_hire = terms(model, "departure") * plan.is_last - sets_out * begins_hire
    per_unit = plan.berth_cost / plan.pump_rate - plan.price * (plan.direction < 0)
    sailing = (terms(model, "steams") * plan.sailing_cost).sum()
    return sailing + (on_hire * plan.hire_rate).sum() + (terms(model, "quantity") * per_unit).sum()


def _sailing(model: Model, plan: xr.Dataset) -> LinearExpression:
    return (terms(model, "steams") * plan.sailing).sum("mode")


def _work(model: Model, plan: xr.Dataset) -> LinearExpression:
    fixed = plan.entry_time + plan.setting_up.sum("product") + plan.exit_time
    return (terms(model, "quantity") / plan.pump_rate).sum("product") + fixed


def _before(by_call: LinearExpression, plan: xr.Dataset, opening: xr.DataArray) -> LinearExpression:
    """The value at the same vessel's call before."""
    return by_call.shift(call=1).fillna(0) * ~plan.is_first + opening * plan.is_first
