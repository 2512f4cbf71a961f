"""Several plans of one instance: the best of them, and the one that a retry continues from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf, isnan, nan
from pathlib import Path
from typing import Any

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import fingerprint, with_distances
from mirp_linopy.core.plan import Plan, is_within
from mirp_linopy.core.settings import OPTIMALITY_GAP
from mirp_linopy.formats.netcdf import read_plan
from mirp_linopy.problems import problem_of


def best_plan(plans: Sequence[Plan]) -> Plan:
    """The cheapest of `plans`, with the tightest of their bounds that it does not contradict."""
    if len({fingerprint(plan.instance) for plan in plans}) > 1:
        raise InputError("The plans are for different instances. Solve them again.")
    best = min(plans, key=_rank)
    if best.status == "infeasible":
        return best
    objective = best.objective if best.feasible else inf
    slack = OPTIMALITY_GAP * max(abs(objective), 1)
    bound = max((plan.bound for plan in plans if plan.bound <= objective + slack), default=nan)
    if isnan(bound):
        return best
    proven = best.feasible and is_within(objective, bound, OPTIMALITY_GAP)
    return replace(best, bound=min(bound, objective), status="optimal" if proven else best.status)


def saved_plan(path: Path, instance: xr.Dataset, settings: Mapping[str, Any]) -> Plan | None:
    """The plan that an earlier try of this very run left at `path`, if it is of any use."""
    try:
        plan = read_plan(path)
    except InputError:
        return None
    expected = {
        # A retry may well be given other threads.
        **{name: value for name, value in settings.items() if name != "threads"},
        "formulation": problem_of(instance).formulation_name(settings["formulation"]),
        "instance_hash": fingerprint(with_distances(instance)),
    }
    matches = all(plan.run.get(name) == value for name, value in expected.items())
    return plan if matches and (plan.feasible or plan.run.get("finished")) else None


def continued(saved: Plan, plan: Plan) -> Plan:
    """`plan`, which started from `saved`, with that try's bound and the time that it took."""
    earlier = saved.run["seconds"] + saved.run.get("earlier_seconds", 0)
    note = f"Continued from a plan saved after {earlier:.0f} s of an interrupted run."
    return replace(
        best_plan([plan, saved]),
        run={**plan.run, "earlier_seconds": earlier},
        notes=(*plan.notes, note),
    )


def _rank(plan: Plan) -> tuple[int, float, bool]:
    if plan.feasible:
        return 0, plan.objective, plan.status != "optimal"
    return (1 if plan.status == "infeasible" else 2), 0, plan.verdict is None
