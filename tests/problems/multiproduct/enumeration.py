"""A shuttle so small that the checker can be given every plan."""

from itertools import combinations, product
from math import inf

import numpy as np
from problems.multiproduct.cases import PORT, TANK, calls, completed

from mirp_linopy.core.instance import make_instance
from mirp_linopy.problems.multiproduct import PROBLEM


def shuttle(**changes):
    """Two ports that send each other one unit of a product, so that all plans can be listed."""
    fields = {
        "horizon": 4,
        "role": (TANK, [["loading", "discharging"], ["discharging", "loading"]]),
        "opening_stock": (TANK, [[2, 0], [0, 2]]),
        "max_stock": 2,
        "min_stock": (("port", "product", "time"), np.fliplr(np.eye(2))[..., None] * [0, 0, 0, 1]),
        "capacity": 1,
        "min_quantity": 1,
        "hire_cost": 7,
        "optional": 1,
        "travel_time": 1,
        "travel_cost": (("port", "to_port"), [[0, 3], [5, 0]]),
        "demurrage": (PORT, [1, 2]),
        "overage_rate": 1,
        "flat_rate": 2,
    }
    labels = {"port": ["North", "South"], "vessel": ["Ada"], "product": ["ore", "coal"]}
    return make_instance("shuttle", "multiproduct", labels, **fields | changes)


def every_plan_that_ends_empty():
    """Each product's calls alternate between loading and discharging. Idle periods show as 0."""
    ports = ["North", "South"]
    for route in product(range(2), repeat=4):
        options = []
        for source, name in enumerate(["ore", "coal"]):
            times = [*combinations(range(4), 2), range(4)]
            options.append(
                [
                    [("Ada", ports[route[t]], name, t, 1) for t in chosen]
                    for chosen in times
                    if all(route[t] == (source + n) % 2 for n, t in enumerate(chosen))
                ]
            )
        for ore, coal in product(*options):
            worked = [row[3] for row in ore + coal]
            for first in {0, min(worked)}:
                idle = [("Ada", ports[route[t]], "ore", t, 0) for t in range(first, max(worked))]
                yield calls(*ore, *coal, *idle)


def optimum(instance):
    full = completed(instance)
    verdicts = [PROBLEM.check(full, plan) for plan in every_plan_that_ends_empty()]
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=inf)
