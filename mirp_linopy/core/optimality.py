"""When a bound proves a plan optimal. Every status "optimal" is decided here."""

from dataclasses import replace
from math import nan

import xarray as xr

from mirp_linopy.core.plan import Plan
from mirp_linopy.core.units import money_scale

# A plan is optimal when a bound is proven within this share of its objective.
OPTIMALITY_GAP = 1e-6
# Solvers' tolerances, and the checker's, let an objective fall this share below a true bound.
BOUND_TOLERANCE = 1e-5
# An objective below this share of the least cost item is 0, but for rounding.
NOISE = 1e-9


def is_within(instance: xr.Dataset, objective: float, bound: float, gap: float = 0) -> bool:
    """Whether `bound` proves that no plan is cheaper by more than the share `gap`."""
    close = objective - bound <= allowance(instance, objective, gap)
    return close and not contradicts(instance, objective, bound)


def allowance(instance: xr.Dataset, objective: float, gap: float) -> float:
    """How far below `objective` such a bound may be."""
    # At 0 no share will do, and a fixed amount would depend on the unit of money.
    least = money_scale(instance)
    size = abs(objective) if abs(objective) > NOISE * least else least
    return max(gap * abs(objective), OPTIMALITY_GAP * size)


def contradicts(instance: xr.Dataset, objective: float, bound: float) -> bool:
    """Whether a plan at `objective` shows that `bound` is wrong."""
    return bound - objective > BOUND_TOLERANCE * max(abs(objective), money_scale(instance))


def with_bound(plan: Plan, bound: float) -> Plan:
    """`plan` with `bound`, unless it contradicts that, and with the status that follows."""
    if not plan.feasible:
        return replace(plan, bound=nan if plan.status == "infeasible" else bound)
    if contradicts(plan.instance, plan.objective, bound):
        bound = nan
    proven = is_within(plan.instance, plan.objective, bound)
    bound = plan.objective if bound > plan.objective else bound
    return replace(plan, bound=bound, status="optimal" if proven else "feasible")
