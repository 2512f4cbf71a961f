"""The tanks' side of the polish. With their events in a fixed order, levels are linear."""

from math import inf

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.problems.general.polish.events import ENDS, OPENING, worked_first
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms


def time_events(model: Model, plan: xr.Dataset, events: xr.Dataset) -> None:
    """Pumping begins after the entry, earlier products and its set-up. Events stay in order."""
    fixed = events.call < 0
    latest = events.moment.where(fixed, events.moment.max())
    moment = add_masked(model, "moment", xr.ones_like(fixed), latest, events.moment * fixed)
    at_most_zero(model, "order", -step(moment), events.kind != OPENING)
    pumping = terms(model, "quantity") / plan.pump_rate
    earlier = ((pumping + plan.setting_up).rename(product="other") * worked_first(plan)).sum(
        "other"
    )
    begins = terms(model, "start") + earlier + (plan.entry_time + plan.setting_up)
    planned = _at_events(begins, events) + _at_events(pumping, events) * (events.kind == ENDS)
    if not fixed.all():
        model.add_constraints(moment - planned == 0, name="pumping", mask=~fixed)


def follow_levels(model: Model, events: xr.Dataset) -> None:
    """level = the level before + (pump rates - rate) * duration + lost + cargo moved at once."""
    level = add_masked(model, "level", xr.ones_like(events.may_lose), events.ceiling, events.floor)
    lost = add_masked(model, "lost", events.may_lose, inf)
    fixed = events.call < 0
    at_once = _at_events(terms(model, "quantity"), events) * (~fixed & (events.at_once > 0))
    at_once += events.at_once * fixed
    change = step(terms(model, "moment")) * events.slope + lost + at_once
    model.add_constraints(step(level) - change == 0, name="balance", mask=events.kind != OPENING)


def cost(model: Model, events: xr.Dataset) -> LinearExpression:
    """Losses, and holding: duration times mean level, to first order round the plan."""
    level, price = terms(model, "level"), events.holding_cost * (events.kind != OPENING)
    before = events[["moment", "level"]].shift(event=1, fill_value=0)
    duration, falls = events.moment - before.moment, events.rests & (events.slope < 0)
    # Where the level falls to the floor and rests, more of it counts only until then.
    falling = ((events.level - before.level) / events.slope).clip(0, duration)
    held = (level - step(level)) * falling.where(falls, duration / 2)
    held += level * (duration / 2).where(~falls, 0)
    mean = events.level.where(falls, (before.level + events.level) / 2)
    held += step(terms(model, "moment")) * mean
    return (held * price + terms(model, "lost") * events.loss_cost).sum()


def step(by_event: LinearExpression) -> LinearExpression:
    """The change since the event before."""
    return by_event - by_event.shift(event=1).fillna(0)


def _at_events(by_call: LinearExpression, events: xr.Dataset) -> LinearExpression:
    chosen = by_call.isel(call=events.call.variable.clip(min=0), product=events["product"].variable)
    return chosen.drop_vars(["call", "product"]).assign_coords(event=events.event)
