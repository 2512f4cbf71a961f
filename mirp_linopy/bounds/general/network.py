"""Counts of legs, the cargo on them, and the least number of voyages into each region."""

from math import inf

import xarray as xr
from linopy import LinearExpression, Model

from mirp_linopy.bounds.general.data import Data
from mirp_linopy.bounds.general.needs import whole_loads
from mirp_linopy.bounds.general.regions import regions
from mirp_linopy.bounds.general.totals import by_group, work
from mirp_linopy.problems.shared.masks import add_masked, at_most_zero, terms

# Of groups x ports x ports. Flows by group raise the bound by 1 %, and take twice as long.
MOST_LEGS_WITH_CARGO = 4_000


def add_legs(model: Model, data: Data) -> None:
    """A group leaves a port no more often than it arrives or `begins` there, and calls on arrival.

    It leaves laden only if it came laden, or has called at a port that loads.
    """
    instance, legs = data.instance, data.legs
    possible = (_moves(data) & xr.ones_like(legs.laden)).transpose("group", "laden", ...)
    sails = add_masked(model, "sails", possible, inf, integer=data.is_tiny)
    calls = terms(model, "calls")
    anywhere = instance.start_port == ""
    begins = add_masked(model, "begins", anywhere | (instance.start_port == instance.port))
    at_most_zero(model, "one_start", begins.sum("port") - terms(model, "hired"))
    arrivals, departures = _arriving(sails), sails.sum("to_port")
    present = arrivals.sum("laden") + by_group(begins, data)
    at_most_zero(model, "onward", departures.sum("laden") - present)
    at_most_zero(
        model, "arrival", arrivals.sum("laden") + by_group(begins * anywhere, data) - calls
    )
    at_most_zero(model, "presence", by_group(terms(model, "attends"), data) - present)
    loadings = (terms(model, "handles") * (instance.direction > 0)).sum("product")
    starts_laden = by_group(begins * (instance.opening_cargo.sum("product") > 0), data)
    gained = (departures - arrivals).isel(laden=1, drop=True)
    at_most_zero(model, "laden", gained - starts_laden - loadings)
    length = (sails * legs.length).sum(["port", "to_port"])
    model.add_constraints(terms(model, "covered").sum("mode") - length == 0, name="length")


def limit_visits(model: Model, data: Data) -> None:
    """quantity <= span * visits + rate * the time that they last.

    A visit is a vessel's run of calls at one port. The time between them is `idle`, which it must
    spend to move more than the tank's span without sailing.
    """
    tanks = data.tanks
    visits = _arriving(terms(model, "sails")).sum("laden") + by_group(terms(model, "begins"), data)
    lasting = work(model, data) + terms(model, "idle")
    most = visits * tanks.span + lasting * tanks.rate.max("time")
    at_most_zero(model, "tank_span", terms(model, "quantity") - most, data.groups.largest > 0)


def carry_cargo(model: Model, data: Data) -> None:
    """Each product `flows` from where it is loaded, or starts, to where it is discharged.

    A flow is what arrives, beyond a heel that is kept; the rest boils off or stays aboard. Where
    the model can afford it, each group's `cargo` flows too, so that none passes to another group.
    """
    instance, moves = data.instance, _moves(data)
    room = (terms(model, "sails") * _payloads(data)).sum("laden")
    supply = by_group(terms(model, "begins") * data.opening_cargo, data)
    supply += terms(model, "quantity") * instance.direction
    if moves.size <= MOST_LEGS_WITH_CARGO:
        cargo = add_masked(model, "cargo", moves, inf)
        at_most_zero(model, "cargo_balance", _net_outflow(cargo) - supply.sum("product"))
        at_most_zero(model, "payload", cargo - room, moves)
        room = cargo
    sailed = moves.any("group")
    flows = add_masked(model, "flows", sailed & xr.ones_like(instance["product"], bool), inf)
    at_most_zero(model, "flow_balance", _net_outflow(flows) - supply.sum("group"))
    at_most_zero(model, "fleet_payload", flows.sum("product") - room.sum("group"), sailed)


def enter_regions(model: Model, data: Data) -> None:
    """What a region lacks comes in whole laden voyages, or is lost.

    It lacks, of each product, what its tanks are due less what it can load or starts with.
    """
    instance, tanks = data.instance, data.tanks
    inside = regions(data)
    starts = (inside & (instance.start_port == instance.port)).any("port")
    starts |= instance.start_port == ""
    balance = xr.dot(inside * 1.0, tanks.due.where(tanks.sign > 0, -tanks.room), dim="port")
    lacks = (balance - xr.dot(starts * 1.0, data.opening_cargo, dim="vessel")).clip(min=0)
    count, rest = whole_loads(lacks.sum("product"), float(data.groups.payload.max()), data.margin)
    if not (needy := count > 0).any():
        return
    inside, count, rest = inside[needy], count[needy], rest[needy]
    laden = terms(model, "sails").isel(laden=1, drop=True).sum("group")
    voyages = add_masked(model, "voyages", _moves(data).any("group"), inf)
    model.add_constraints(voyages - laden == 0, name="voyage_total")
    entries = voyages @ ((~inside & inside.rename(port="to_port")) * 1.0)
    lost = (terms(model, "lost") * (tanks.soft & (tanks.sign > 0))).sum("product") @ (inside / rest)
    at_most_zero(model, "fewest_voyages", count - entries - lost)


def _payloads(data: Data) -> xr.DataArray:
    """The most that arrives on one leg, after the least boil-off and within both ports' draught."""
    groups, legs = data.groups, data.legs
    at_sea = groups.payload - groups.boil_off * legs.length * legs.fastest
    # A vessel may lie off its start port with more than it could bring in.
    may_start = ((data.instance.start_port == data.instance.port) & data.member).any("vessel")
    leaving = groups.port_payload.where(~may_start, inf)
    laden = at_sea.clip(max=leaving).clip(max=groups.port_payload.rename(port="to_port"))
    return (laden * legs.laden).clip(min=groups.ballast_payload)


def _moves(data: Data) -> xr.DataArray:
    return data.legs.exists & (data.legs.port != data.legs.to_port)


def _net_outflow(on_legs: LinearExpression) -> LinearExpression:
    return on_legs.sum("to_port") - _arriving(on_legs)


def _arriving(on_legs: LinearExpression) -> LinearExpression:
    return on_legs.sum("port").rename(to_port="port")
