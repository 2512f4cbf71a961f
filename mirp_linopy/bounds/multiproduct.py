"""A relaxation without periods. Its size does not grow with the horizon, so it bounds at once."""

from math import inf

import linopy
import xarray as xr

from mirp_linopy.problems.multiproduct import cuts, formulation
from mirp_linopy.problems.multiproduct.limits import due_and_room, largest_quantities
from mirp_linopy.problems.shared.mirplib import at_destination


def voyage_totals(model: linopy.Model, instance: xr.Dataset) -> None:
    """`arc_flow` summed over time: how often each vessel sails each leg, and what it moves."""
    most, legs = largest_quantities(instance), formulation.legs(instance)
    hired = model.add_variables(~instance.optional * 1.0, 1, name="hired")
    sails = model.add_variables(0, legs * float(instance.horizon), name="sails")
    may_start = (instance.start_port == "") | (instance.start_port == instance.port)
    starts = model.add_variables(0, may_start * 1.0, name="starts")
    waits = model.add_variables(xr.zeros_like(may_start, float), name="waits")
    arrivals = _arriving(sails.to_linexpr()) + starts
    at_sea = (instance.travel_time.fillna(0) * sails).sum("to_port")
    periods = (instance.horizon - 1 - instance.start_time).clip(min=0)
    model.add_constraints(starts.sum("port") - hired <= 0, name="one_path")
    model.add_constraints(sails.sum("to_port") - arrivals <= 0, name="departure")
    model.add_constraints((at_sea + waits).sum("port") - periods * hired <= 0, name="time")

    quantity = model.add_variables(0, most.sum("time"), name="quantity")
    due, room = (limit.isel(time=-1, drop=True) for limit in due_and_room(instance))
    model.add_constraints(quantity.sum("vessel") >= due.clip(min=0), name="due")
    model.add_constraints(quantity.sum("vessel") <= room, name="room", mask=room < inf)
    in_port = most.max("time") * (arrivals + waits)
    model.add_constraints(quantity - in_port <= 0, name="most_quantity")
    # A stay moves no more than the tank's whole range, with the rate for as long as it lasts.
    fullest = instance.max_stock.max("time").clip(min=instance.opening_stock)
    emptiest = instance.min_stock.min("time").clip(max=instance.opening_stock)
    in_tank = (fullest - emptiest).clip(max=instance.capacity) * arrivals + instance.rate.max(
        "time"
    ) * (arrivals + waits)
    model.add_constraints(quantity - in_tank <= 0, name="tank_range")
    cargo, overage_cost = formulation.split_at_part_cargo(
        model, legs * instance.capacity, instance.part_cargo, formulation.overage_rates(instance)
    )
    gained = cargo.sum("to_port") - _arriving(cargo)
    model.add_constraints(gained - instance.direction * quantity == 0, name="cargo_balance")

    useful = arrivals - starts * ~(instance.direction > 0).any("product")
    fewest = cuts.fewest_arrivals(instance).max("time")
    model.add_constraints(useful.sum("vessel") >= fewest, name="fewest_arrivals")
    cuts.require_fewest_vessels(model, instance, most)
    model.add_objective(
        (instance.hire_cost * hired).sum()
        + ((instance.travel_cost.fillna(0) + at_destination(instance.port_fee)) * sails).sum()
        + (instance.port_fee * starts + instance.demurrage * waits).sum()
        + overage_cost
        - (instance.price.max("time") * (instance.direction < 0) * quantity).sum()
    )


def _arriving(on_legs: linopy.LinearExpression) -> linopy.LinearExpression:
    return on_legs.sum("port").rename(to_port="port")
