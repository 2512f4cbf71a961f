"""Small random instances in which every rule may bind, and a direct solve of their models."""

from dataclasses import replace
from functools import cache

import highspy
import numpy as np

from mirp_linopy import api
from mirp_linopy.core.instance import make_instance
from mirp_linopy.formats.program import Program
from mirp_linopy.problems.general import PROBLEM

PORT, TANK, VESSEL = ("port",), ("port", "product"), ("vessel",)
HOLD, MODE, ROW = ("vessel", "compartment"), ("vessel", "mode"), ("commitment",)
PORTS, VESSELS = ["Works", "Town", "Isle"], ["Ada", "Bea"]
# One of each kind, which HiGHS solves quickly.
SEEDS = (2, 5)


def draw(seed, under_way=False, horizon=7):
    """A completed instance, which need not have a plan.

    Even seeds have one product, with boil-off. Odd seeds have two, and Ada has compartments.
    With `under_way`, Ada is pumping and on hire at time 0, and tanks have safety stock.
    """
    rng = np.random.default_rng(seed)
    products = ["oil", "gas"][: 1 + seed % 2]
    labels = {"port": PORTS, "product": products, "vessel": VESSELS, "mode": ["eco", "full"]}
    labels["commitment"] = ["dock", "cargo"]
    labels |= {"compartment": ["fore", "mid", "aft"]} if seed % 2 else {}
    fields = _ports(rng, horizon) | _tanks(rng, len(products), horizon) | _vessels(rng)
    fields |= _compartments(rng) if seed % 2 else _boiling(rng)
    fields |= _commitments(rng, horizon)
    fields |= _under_way(rng, fields, len(products), horizon) if under_way else {}
    stored = make_instance(f"every-rule-{seed}", "general", labels, horizon=horizon, **fields)
    return PROBLEM.complete(api.load(stored))


@cache
def grid_plans(seed, routings=2, under_way=None):
    """An instance, and pairs of a solution's plan and its cost in the formulation time-grid.

    Random objectives push the routes about, and then the times and quantities on those routes.
    By default, even seeds begin with a call under way.
    """
    under_way = seed % 2 == 0 if under_way is None else under_way
    instance, rng, found = draw(seed, under_way), np.random.default_rng(seed), []
    program = Program.of(instance, "time-grid")
    width = program.upper - program.lower
    labels = [program.model.variables[name].labels for name in ("quantity", "entry", "exit")]
    decided = np.isin(program.labels, np.concatenate(labels, axis=None))

    def random_cost(share):
        chosen = (rng.random(len(width)) < share) & np.isfinite(width)
        return rng.normal(size=len(width)) * chosen / np.maximum(width, 1)

    for _ in range(routings):
        if (routes := solve(replace(program, cost=random_cost(0.1)), first=True)) is None:
            break
        held = program.fixed(np.where(program.integer, np.rint(routes), np.nan))
        for cost in (program.cost, random_cost(1), random_cost(1)):
            # With the calls as they are, the estimates of stock and hire are made least.
            moved = solve(replace(held, cost=cost))
            solution = solve(held.fixed(np.where(decided, moved, np.nan)))
            found.append((program.decode(solution), program.cost @ solution))
    return instance, found


def solve(program, first=False):
    """The values of an optimum, or of the `first` solution found; None without one."""
    highs = program.to_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    if first:
        highs.setOptionValue("mip_max_improving_sols", 1)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(highs.getSolution().col_value)


def _pick(rng, dims, shape, *values):
    return dims, rng.choice(values, shape)


def _ports(rng, horizon):
    in_time, by_vessel = (("port", "time"), (3, horizon)), (("vessel", "port"), (2, 3))
    km = np.triu(rng.uniform(60, 500, (3, 3)), 1)
    return {
        "distance": (("port", "to_port"), km + km.T),
        "berths": _pick(rng, *in_time, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2),
        "berth_gap": _pick(rng, PORT, 3, 0, 0.1, 0.7),
        "window_opens": (
            in_time[0],
            rng.choice([0, 0.2, 0.3], in_time[1]) * (rng.random((3, 1)) < 0.5),
        ),
        "window_closes": _pick(rng, PORT, 3, 1, 1, 0.7),
        "max_visits": _pick(rng, PORT, 3, 3, 4, np.nan),
        "max_load": _pick(rng, *by_vessel, 30, np.nan, np.nan),
        "entry_time": _pick(rng, *by_vessel, 0, 0.1),
        "exit_time": _pick(rng, *by_vessel, 0, 0.05),
        "port_fee": _pick(rng, *by_vessel, 0, 5, 20),
        "berth_cost": _pick(rng, *by_vessel, 0, 10),
    }


def _tanks(rng, products, horizon):
    tank, in_time = (TANK, (3, products)), ((*TANK, "time"), (3, products, horizon))
    loads = np.array([[True, rng.random() < 0.5], [False, False], [False, True]])[:, :products]
    loss, closes = rng.choice([np.nan, np.nan, 0, 3, 30], tank[1]), rng.random(tank[1]) < 0.4
    return {
        "role": (TANK, np.where(loads, "loading", "discharging")),
        "rate": _pick(rng, *in_time, 0, 3, 5, 12 / products),
        "opening_stock": (TANK, np.where(~loads & (loss >= 0), rng.choice([2, 15], tank[1]), 32)),
        "min_stock": _pick(rng, *in_time, 0, 0, 0, 6),
        "max_stock": _pick(rng, *in_time, 50, 60, 60, 60),
        "closing_stock": (TANK, np.where(closes, np.where(loads, 45, 12), np.nan)),
        "shortage_cost": (TANK, np.where(loads, np.nan, loss)),
        "overflow_cost": (TANK, np.where(loads, loss, np.nan)),
        "holding_cost": _pick(rng, *tank, 0, 0.2),
        "price": _pick(rng, *tank, 0, 0, 2, -1),
        "min_quantity": _pick(rng, *tank, 0, 8),
        "max_quantity": _pick(rng, *tank, np.nan, 25),
        "setup_time": _pick(rng, *tank, 0, 0.1),
        "setup_cost": _pick(rng, *tank, 0, 4),
        "pump_rate": _pick(rng, ("vessel", *TANK), (2, 3, products), 25, 100, np.nan),
    }


def _vessels(rng):
    """Ada has speeds. Bea has none, and may begin anywhere."""
    return {
        "capacity": (VESSEL, [40, rng.choice([25, 40])]),
        "heel": _pick(rng, VESSEL, 2, 0, 3),
        "start_port": (VESSEL, [rng.choice(PORTS), rng.choice(["", "Works"])]),
        "start_time": _pick(rng, VESSEL, 2, 0, 0.4, 1.2),
        "optional": _pick(rng, VESSEL, 2, 0, 1),
        "hire_cost": _pick(rng, VESSEL, 2, 0, 50),
        "hire_rate": _pick(rng, VESSEL, 2, 0, 15),
        "mode_speed": (MODE, [[6, 12], [np.nan, np.nan]]),
        "ballast_speed": (MODE, [[8, 11], [np.nan, np.nan]]),
        "fuel_laden": (MODE, [[10, 50], [np.nan, np.nan]]),
        "fuel_ballast": (MODE, [[rng.choice([7, 20]), 40], [np.nan, np.nan]]),
        "fuel_price": 2,
        "co2_price": 0.3,
        "speed": (VESSEL, [np.nan, 9]),
        "cost_per_km": (VESSEL, [np.nan, 0.1]),
    }


def _boiling(rng):
    return {
        "boil_off": _pick(rng, VESSEL, 2, 0, 2),
        "opening_cargo": _pick(rng, ("vessel", "product"), (2, 1), 0, 2, 20),
    }


def _compartments(rng):
    return {
        "compartment_capacity": (HOLD, [[20, 15, 10], [0, 0, 0]]),
        "compartment_cargo": (HOLD, [[rng.choice([0, 12]), 0, 0], [0, 0, 0]]),
        "compartment_product": (HOLD, [["gas", "", ""], ["", "", ""]]),
        "dedicated_to": (HOLD, [["", rng.choice(["", "oil"]), ""], ["", "", ""]]),
        "opening_cargo": (("vessel", "product"), [[0, 0], rng.choice([0, 6], 2)]),
    }


def _commitments(rng, horizon):
    return {
        "commitment_port": (ROW, [rng.choice(PORTS), "Town"]),
        "commitment_vessel": (ROW, [rng.choice(VESSELS), ""]),
        "commitment_product": (ROW, ["", "oil"]),
        "earliest": (ROW, [rng.uniform(0, 2), rng.uniform(0, 3)]),
        "latest": (ROW, [horizon - 3, horizon - 2]),
        "stay": (ROW, [rng.choice([0.5, 1.3]), 0]),
        "empty": (ROW, [rng.choice([0, 1]), 0]),
        "least": (ROW, [0, 10]),
        "most": (ROW, [np.nan, 14]),
    }


def _under_way(rng, fields, products, horizon):
    in_time, begins = ((*TANK, "time"), (3, products, horizon)), rng.choice([0, 0.3, 1])
    left = rng.choice([6, 12])
    if products == 1:
        cargo = {"opening_cargo": (("vessel", "product"), [[20], fields["opening_cargo"][1][1]])}
    else:
        cargo = {"compartment_cargo": (HOLD, [[12, 0, 0], [0, 0, 0]])}
    return cargo | {
        "start_time": (VESSEL, [rng.choice([1, 1.6]), rng.choice([0, 0.4])]),
        "to_pump": (("vessel", "product"), [[0, left][-products:], [0] * products]),
        "pumping_from": begins,
        "pumping_until": begins + rng.choice([0, 0.4, 1.2]),
        "berth_held_until": (("vessel", "port"), [[0, 0, 0], rng.choice([0, 0.5, 2.2], 3)]),
        "hire_paid_until": (VESSEL, [rng.choice([0, 1]), rng.choice([np.nan, -2])]),
        "safety_stock": _pick(rng, *in_time, 15, 15, 15, 25),
        "safety_room": _pick(rng, TANK, (3, products), 0, 20),
        "safety_cost": _pick(rng, TANK, (3, products), 0, 0.5, 3),
    }
