"""Small plans whose every figure can be worked out by hand."""

from dataclasses import replace

import mirp_linopy as mirp
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import PROGRESS_COLUMNS, Plan, table
from mirp_linopy.problems import problem_of, validate

PORTS, VESSELS = ("Plant", "North", "South"), ("Ada", "Bea")
# Vessel, port, period, quantity. Ada splits her first cargo, so she makes two voyages in all.
CALLS = ((0, 0, 0, 50), (0, 1, 2, 30), (0, 2, 3, 20), (0, 0, 5, 50), (0, 1, 7, 50))


def shuttle(name="shuttle", ports=PORTS, vessels=VESSELS, **changes):
    """Legs take 2 periods and cost 100 from the plant, and 1 and 10 between the customers."""
    legs = ("port", "to_port")
    fields = {
        "horizon": 10,
        "role": ("port", ["loading", "discharging", "discharging"]),
        "region": ("port", ["west", "east", "east"]),
        "rate": ("port", [10, 5, 2]),
        "opening_stock": ("port", [60, 20, 9]),
        "max_stock": ("port", [100, 80, 40]),
        "capacity": 50,
        "start_port": ports[0],
        "optional": ("vessel", [0, 1]),
        "travel_time": (legs, [[0, 2, 2], [2, 0, 1], [2, 1, 0]]),
        "travel_cost": (legs, [[0, 100, 100], [100, 0, 10], [100, 10, 0]]),
    }
    labels = {"port": ports, "vessel": vessels}
    instance = make_instance(name, "split-cargo", labels, **(fields | changes))
    validate(instance)
    return instance


def checked(instance, calls, **run):
    problem = problem_of(instance)
    calls = table(problem.call_columns, calls)
    verdict = problem.check(problem.complete(instance), calls)
    return Plan(instance, "feasible" if verdict.feasible else "no-plan", calls, verdict, run=run)


def shuttle_plan(instance=None, calls=CALLS, **run):
    """With the default calls, it costs 310, and the customers' lowest stocks are 10 and 3."""
    instance = shuttle() if instance is None else instance
    vessels, ports = instance.vessel.values, instance.port.values
    rows = [
        {"vessel": vessels[v], "port": ports[p], "product": "product", "period": t, "quantity": q}
        for v, p, t, q in calls
    ]
    settings = {"formulation": "arc-flow", "method": "auto", "solver": "highs", "seed": 0}
    plan = checked(instance, rows, **(settings | {"seconds": 2.0} | run))
    progress = table(PROGRESS_COLUMNS, [(1, plan.objective + 40, 200), (2, plan.objective, 279)])
    return replace(plan, bound=279.0, progress=progress)


def priced(scale, **run):
    """The same plan at `scale` times the cost."""
    instance = shuttle()
    return shuttle_plan(instance.assign(travel_cost=instance.travel_cost * scale), **run)


def without_plan(status, *notes):
    instance = shuttle()
    return Plan(instance, status, table(problem_of(instance).call_columns, []), None, notes=notes)


# Port, product, compartment, start, departure, quantity, mode.
COASTAL_CALLS = (
    ("Mill", "oil", "fore", 0, 1, 30, ""),
    ("Mill", "oil", "aft", 0, 1, 10, ""),
    ("上海", "oil", "fore", 3, 4, 30, "slow"),
    ("上海", "oil", "aft", 3, 4, 10, "slow"),
    ("DOCK", "", "", 5, 7, 0, "fast"),
    ("Mill", "gas", "fore", 9, 10, 20, "slow"),
)


def coastal_plan(**settings):
    """Each leg is 480 miles: two days and 10 t of fuel if slow, one day and 25 t if fast."""
    tank = {"opening_stock": 50, "max_stock": 100, "pump_rate": 40}
    instance = mirp.instance(
        **{"problem": "general", "horizon": 10, "fuel_price": 100, "co2_factor": 3} | settings,
        ports=["Mill", "上海", "DOCK"],
        stocks=[
            {"port": "Mill", "product": "oil", "role": "loading", **tank},
            {"port": "Mill", "product": "gas", "role": "loading", **tank},
            {"port": "上海", "product": "oil", "role": "discharging", **tank},
        ],
        legs={"distance": 480 * 1.852},
        vessels={"vessel": "Ada", "start_port": "Mill"},
        compartments={"compartment": ["fore", "aft"], "compartment_capacity": [30, 20]},
        speeds={"mode": ["slow", "fast"], "speed": [10, 20], "fuel_laden": [5, 25]},
        commitments=[
            {"commitment": "docking", "port": "DOCK", "vessel": "Ada", "stay": 2, "empty": True},
            {"commitment": "sale", "port": "上海", "product": "oil", "least": 35, "latest": 3},
        ],
    )
    columns = ("port", "product", "compartment", "start", "departure", "quantity", "mode")
    rows = [dict(zip(columns, call, strict=True), vessel="Ada") for call in COASTAL_CALLS]
    return mirp.check(instance, rows).plan
