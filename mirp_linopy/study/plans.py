"""Several plans of one instance: the best of them, and the one that a retry continues from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite, nan
from pathlib import Path
from typing import Any

import xarray as xr

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import fingerprint, with_distances
from mirp_linopy.core.optimality import contradicts, with_bound
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.provenance import code_hash
from mirp_linopy.formats.netcdf import read_plan


def best_plan(plans: Sequence[Plan]) -> Plan:
    """The cheapest of `plans`, with the tightest of their bounds that it does not contradict."""
    if len({fingerprint(plan.instance) for plan in plans}) > 1:
        raise InputError("The plans are for different instances. Solve them again.")
    best = min(plans, key=_rank)
    sound = (p.bound for p in plans if not contradicts(best.instance, best.objective, p.bound))
    return with_bound(best, max(filter(isfinite, sound), default=nan))


def saved_plan(
    path: Path, instance: xr.Dataset, settings: Mapping[str, Any], extended: bool = False
) -> Plan | None:
    """The plan that an earlier try of this very run left at `path`, if it is of any use.

    One that other code may have made, ours or the user's extension, is only a start: it counts as
    unfinished, and has no bound.
    """
    try:
        plan = read_plan(path)
    except InputError:
        return None
    # A retry may well be given other threads.
    expected = {name: value for name, value in settings.items() if name != "threads"}
    expected["instance_hash"] = fingerprint(with_distances(instance))
    found = {"steady": False, "robust": False, **plan.run}  # Earlier releases lack these.
    found["formulation"] = plan.run.get("formulation_asked", settings["formulation"])
    if any(found.get(name) != value for name, value in expected.items()):
        return None
    if extended or "extension" in plan.run or plan.run.get("code_hash") != code_hash():
        plan = with_bound(replace(plan, run={**plan.run, "finished": False}), nan)
    return plan if plan.feasible or plan.run.get("finished") else None


def continued(saved: Plan, plan: Plan) -> Plan:
    """`plan`, which started from `saved`, with that try's bound and the time that it took."""
    earlier = saved.run["seconds"] + saved.run.get("earlier_seconds", 0)
    note = f"Continued from a plan saved after {earlier:.0f} s of an interrupted run."
    return replace(
        with_bound(plan, best_plan([plan, saved]).bound),
        run={**plan.run, "earlier_seconds": earlier},
        notes=(*plan.notes, note),
    )


def _rank(plan: Plan) -> tuple[int, float, bool]:
    if plan.feasible:
        return 0, plan.objective + plan.run.get("change_term", 0), plan.status != "optimal"
    return (1 if plan.status == "infeasible" else 2), 0, plan.verdict is None
