"""Between a plan's calls and a solution's rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import positions, scaled
from mirp_linopy.search.general.layout import SKIP, Solution
from mirp_linopy.search.general.tables import Tables

UNMET_EXCESS = 3.0  # Of a commitment without a call: more than being late usually comes to.


@dataclass(frozen=True)
class Stop:
    """What is decided of a call. The kernel derives the rest."""

    port: int
    start: float
    mode: int
    amounts: np.ndarray
    commitments: tuple[int, ...] = ()
    frozen: bool = False


Routes = list[list[Stop]]


def assemble(tables: Tables, routes: Routes) -> Solution:
    """A solution with these routes, which the kernel has yet to replay."""
    fixed = tables.fixed
    solution = _heads(tables, fixed["first_call"] + sum(map(len, routes)))
    rows, row = solution.rows, fixed["first_call"]
    for vessel, route in enumerate(routes):
        prev = 1 + vessel
        for stop in route:
            call = rows[row]
            call["kind"], call["vessel"], call["port"] = layout.CALL, vessel, stop.port
            call["start"] = call["departure"] = call["wish"] = stop.start
            call["mode"], call["prev"], rows["next"][prev] = stop.mode, prev, row
            call["frozen"], solution.parcels["amount"][row] = stop.frozen, stop.amounts
            for commitment in stop.commitments:
                pledge = rows[fixed["first_pledge"] + commitment]
                pledge["prev"], pledge["next"], pledge["time_excess"] = row, call["pledges"], 0.0
                call["pledges"] = fixed["first_pledge"] + commitment
            prev, row = row, row + 1
    calls = np.arange(fixed["first_call"], len(rows))
    last = fixed["first_port"] + np.arange(len(fixed["ports"]))
    for row in calls[np.argsort(rows["start"][calls], kind="stable")]:
        port = rows["port"][row]
        rows["before"][row], rows["after"][last[port]] = last[port], row
        rows["visits"][fixed["first_port"] + port] += 1
        last[port] = row
    return solution


def start_ports(tables: Tables) -> np.ndarray:
    """As rows of the table of legs."""
    instance = tables.instance
    ports = instance.sizes["port"]
    return ports + positions(instance.port, instance.start_port, blank=ports)


def can_call(tables: Tables, vessel: int, here: int, port: int) -> bool:
    """`here` is a row of the table of legs."""
    fixed = tables.fixed
    leg = fixed["legs"][fixed["vessels"]["chart"][vessel], here, port]
    return bool(leg["cost"] + fixed["access"]["fee"][vessel, port] < NEVER / 2)


def is_held(tables: Tables, stop: Stop) -> bool:
    """Whether it is frozen or pinned."""
    terms = tables.fixed["commitments"][list(stop.commitments)]
    return stop.frozen or bool((terms["deadline"] <= terms["earliest"]).any())


def _heads(tables: Tables, size: int) -> Solution:
    instance, fixed = tables.instance, tables.fixed
    rows = np.zeros(size, layout.ROW)
    parcels = np.zeros((size, fixed["products"]), layout.PARCEL)
    holds = np.zeros((size, tables.compartments.shape[1]), layout.HOLD)
    vessels = slice(1, fixed["first_port"])
    ports = slice(fixed["first_port"], fixed["first_pledge"])
    pledges = slice(fixed["first_pledge"], fixed["first_call"])
    rows["visits"][0] = size
    rows["kind"][vessels], rows["kind"][ports] = layout.VESSEL_HEAD, layout.PORT_HEAD
    rows["kind"][pledges], rows["time_excess"][pledges] = layout.PLEDGE, UNMET_EXCESS
    rows["vessel"][vessels] = range(len(fixed["vessels"]))
    rows["port"][vessels] = start_ports(tables)
    rows["port"][ports] = range(len(fixed["ports"]))
    rows["urgency"][ports] = 1.0
    rows["port"][pledges] = fixed["commitments"]["port"]
    rows["start"][vessels] = rows["departure"][vessels] = instance.start_time.values
    parcels["cargo"][vessels] = scaled(instance.opening_cargo, tables.cargo)
    rows["aboard"][vessels] = parcels["cargo"][vessels].sum(axis=1)
    level = (-instance.direction * instance.opening_stock).fillna(0)
    parcels["supplied"][ports] = scaled(level, tables.cargo)
    for pump in fixed["transfers"]:
        parcels["supplied"][fixed["first_port"] + pump["port"], pump["product"]] += pump["quantity"]
    contents = scaled(instance.compartment_cargo, tables.cargo)
    products = positions(instance["product"], instance.compartment_product, 0)
    holds["content"][vessels] = np.take_along_axis(contents, tables.compartments, axis=1)
    holds["product"][vessels] = np.take_along_axis(products, tables.compartments, axis=1)
    return Solution(rows, parcels, holds)


def chain_from(solution: Solution, first: int) -> list[int]:
    """The rows linked by `next`."""
    following, found = solution.rows["next"], []
    while first:
        found.append(int(first))
        first = following[first]
    return found


def routes_of(tables: Tables, solution: Solution) -> Routes:
    def stop(row: int) -> Stop:
        call, amounts = solution.rows[row], solution.parcels["amount"][row].copy()
        met = (
            each - tables.fixed["first_pledge"] for each in chain_from(solution, call["pledges"])
        )
        port, start, mode, frozen = call[["port", "start", "mode", "frozen"]].item()
        return Stop(port, start, mode, amounts, (*met,), frozen)

    firsts = solution.rows["next"][1 : tables.fixed["first_port"]]
    return [[stop(row) for row in chain_from(solution, first)] for first in firsts]


def calls_of(tables: Tables, solution: Solution) -> pd.DataFrame:
    instance, records = tables.instance, []
    ports, modes = instance.port.values, instance["mode"].values
    labels = instance["product"].values, instance.compartment.values
    has_speeds = instance.has_speeds.values
    for vessel, name in enumerate(instance.vessel.values):
        for row in chain_from(solution, solution.rows["next"][1 + vessel]):
            call = solution.rows[row]
            mode = modes[tables.modes[vessel, call["mode"]]] if has_speeds[vessel] else ""
            times = float(call["start"]), float(call["departure"])
            for product, hold, quantity in _moved(tables, solution, row, *labels) or [
                ("", "", 0.0)
            ]:
                records.append((name, ports[call["port"]], product, hold, *times, quantity, mode))
    numbers = dict.fromkeys(("start", "departure", "quantity"), float)
    return pd.DataFrame(records, columns=list(PROBLEM.call_columns)).astype(numbers)


def _moved(
    tables: Tables, solution: Solution, row: int, products: np.ndarray, compartments: np.ndarray
) -> list[tuple[str, str, float]]:
    call, moved = solution.rows[row], []
    count = tables.fixed["vessels"]["compartments"][call["vessel"]]
    names = compartments[tables.compartments[call["vessel"], :count]]
    after, before = solution.holds[row, :count], solution.holds[call["prev"], :count]
    for product in np.flatnonzero(solution.parcels["quantity"][row] > 0):
        quantity = solution.parcels["quantity"][row, product]
        parts = [("", quantity)]
        if count:
            held = [each["content"] * (each["product"] == product) for each in (after, before)]
            changes = zip(names, abs(held[0] - held[1]), strict=True)
            parts = [(name, change) for name, change in changes if change > layout.DUST / 2]
            # In a plan that is not feasible, the checker must see what found no compartment.
            if (rest := quantity - sum(part for _, part in parts)) > layout.TOLERANCE:
                parts = [
                    *parts[1:],
                    (parts[0][0], parts[0][1] + rest) if parts else (names[0], rest),
                ]
        moved += [(products[product], name, float(part * tables.cargo)) for name, part in parts]
    return moved


def routes_from_calls(tables: Tables, calls: pd.DataFrame) -> Routes:
    """The compartments are chosen anew, and each call leaves as soon as it can.

    Calls that the instance does not allow are left out: beyond `max_visits`, a port's last.
    """
    calls = calls.fillna({"product": "", "mode": ""})
    unmet, routes = set(range(len(tables.fixed["commitments"]))), []
    most = dict(zip(tables.instance.port.values, tables.fixed["ports"]["max_visits"], strict=True))
    in_time = calls.groupby(["start", "departure", "vessel"]).ngroup()
    calls = calls[in_time.groupby(calls.port).rank("dense") <= calls.port.map(most)]
    for vessel, name in enumerate(tables.instance.vessel.values):
        visits = _visits(tables, vessel, calls[calls.vessel == name])
        route = []
        for visit, amounts in zip(visits, _amounts(tables, vessel, visits), strict=True):
            met = tuple(each for each in sorted(unmet) if _meets(tables, each, vessel, visit))
            unmet -= set(met)
            route.append(Stop(visit.port, visit.start, visit.mode, amounts, met, visit.frozen))
        routes.append(route)
    return routes


@dataclass(frozen=True)
class Visit:
    """A call of a given plan."""

    port: int
    start: float
    departure: float
    mode: int
    quantities: np.ndarray
    boiled: float  # On the way here.
    cargo: np.ndarray  # On leaving.
    heaviest: float
    frozen: bool


def _visits(tables: Tables, vessel: int, calls: pd.DataFrame) -> list[Visit]:
    instance, fixed = tables.instance, tables.fixed
    ports, modes = list(instance.port.values), list(instance["mode"].values[tables.modes[vessel]])
    ship, visits = fixed["vessels"][vessel], []
    cargo = scaled(instance.opening_cargo[vessel], tables.cargo)
    here = start_ports(tables)[vessel]
    groups: Any = calls.groupby(["start", "departure", "port"])
    for (start, departure, name), rows in sorted(groups, key=lambda each: sum(each[0][:2])):
        port, frozen = ports.index(name), "frozen" in rows and bool(rows.frozen.any())
        leg, direction = fixed["legs"][ship["chart"], here, port], fixed["tanks"]["direction"][port]
        if not can_call(tables, vessel, here, port):
            continue
        mode = max(modes.index(each) if each in modes and each else 0 for each in rows["mode"])
        moved = rows.groupby("product").quantity.sum().reindex(instance["product"].values)
        quantities = moved.fillna(0).to_numpy() / tables.cargo
        quantities = quantities * (quantities > layout.TOLERANCE) * (direction != 0)
        sailing = leg["length"] * fixed["paces"][vessel, mode, 1]["time"]
        boiled = ship["boil_off"] * sailing * (cargo.sum() > ship["heel"] + layout.LADEN_ABOVE)
        entering = cargo.sum() - boiled
        cargo = np.maximum(cargo - boiled + direction * quantities, 0.0)
        heaviest = max(entering, cargo.sum())
        loads = quantities, boiled, cargo, heaviest
        visits.append(Visit(port, start, departure, mode, *loads, frozen))
        here = port
    return visits


def _amounts(tables: Tables, vessel: int, visits: list[Visit]) -> list[np.ndarray]:
    """Such that the kernel derives the plan's loads."""
    need, amounts = np.zeros(tables.fixed["products"]), []
    heel = tables.fixed["vessels"]["heel"][vessel]
    for visit in reversed(visits):
        loading = tables.fixed["tanks"]["direction"][visit.port] > 0
        loaded, extra = loading & (visit.quantities > 0), visit.cargo - need
        only_heel = need.any() and extra.sum() <= heel + layout.TOLERANCE
        extra = extra * (extra > layout.TOLERANCE) * (not only_heel)
        amounts.append(np.where(loaded, extra, np.where(loading, SKIP, visit.quantities)))
        need = np.where(loaded, 0.0, need + visit.quantities)
        need = need + visit.boiled * (need > 0)
    return amounts[::-1]


def _meets(tables: Tables, commitment: int, vessel: int, visit: Visit) -> bool:
    terms, slack = tables.fixed["commitments"][commitment], 1e-4
    moved = visit.quantities[terms["product"]] if terms["product"] >= 0 else terms["least"]
    return bool(
        terms["port"] == visit.port
        and terms["vessel"] in {-1, vessel}
        and terms["earliest"] - slack <= visit.start <= terms["deadline"] + slack
        and visit.departure - visit.start >= terms["stay"] - slack
        and terms["least"] - slack <= moved <= terms["most"] + slack
        and (
            not terms["empty"] or visit.heaviest <= tables.fixed["vessels"]["heel"][vessel] + slack
        )
    )
