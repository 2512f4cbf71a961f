"""Table 2 of Siswanto, "Mathematical Model for Maritime Inventory Routing Problem with Multiple
Time Windows": objective and run time by horizon, under two limits on visits."""

from collections.abc import Mapping, Sequence
from math import inf, nan
from typing import Any

import pandas as pd
import xarray as xr

from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Plan, relative_gap

TITLE = "Siswanto, Table 2: test problem 3 under two limits on visits"
INSTANCE = "siswanto-tp3"
# The paper's scenarios, by the visits allowed to each loading and each discharging port.
SCENARIOS = {(3, 2): 1, (3, 3): 2}
# Objective and LINGO's run time in seconds, by days and scenario.
PUBLISHED = {
    (10, 1): (55.8, "1,329"),
    (15, 1): (91.4, "21,423"),
    (10, 2): (nan, "no plan in 24 h"),
    (15, 2): (nan, "no plan in 24 h"),
}
REMARKS = (
    "The objectives cannot be compared: the paper prints the ports of test problem 3 but not its "
    "ships, so ours are invented. Its other four test problems have no printed data.",
    "Run times compare only loosely: the ships, the solver and the machine all differ. The paper "
    "gives its limit as both 24 hours and 8.64E+5 seconds, which is ten days.",
    "Scenario 1 allows 3 visits to the loading port and 2 to each other port; scenario 2 allows 3 "
    "everywhere. The gap is how much cheaper scenario 2 is.",
    "Two findings can be compared, between optimal plans: windows never lower the cost and "
    "sometimes raise it, and more visits never raise it. The paper prints no figures without "
    "windows, but says that they raise the cost at 15 days.",
)


def comparison(
    plans: Sequence[Plan], labels: Sequence[Mapping[str, str]]
) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
    """One row for each horizon, with and without windows. Of several runs, the cheapest counts."""
    cases: dict[tuple[str, int, str], dict[int, Plan]] = {}
    left_out = 0
    for plan, label in zip(plans, labels, strict=True):
        if (scenario := _scenario(plan.instance)) is None:
            left_out += 1
            continue
        name = label.get("instance", plan.instance.attrs["name"])
        case = name, int(plan.instance.horizon), "yes" if _has_windows(plan.instance) else "no"
        runs = cases.setdefault(case, {})
        runs[scenario] = min(runs.get(scenario, plan), plan, key=_rank)
    table = pd.DataFrame([_row(*case, runs) for case, runs in sorted(cases.items())])
    remark = f"{left_out} of the runs fit neither of the paper's scenarios, and are left out."
    return TITLE, table, (*REMARKS, remark) if left_out else REMARKS


def _row(name: str, days: int, windows: str, runs: Mapping[int, Plan]) -> dict[str, Any]:
    row: dict[str, Any] = {"instance": name, "days": days, "windows": windows}
    published = PUBLISHED if (name, windows) == (INSTANCE, "yes") else {}
    for scenario in SCENARIOS.values():
        plan = runs.get(scenario)
        objective, seconds = published.get((days, scenario), (nan, ""))
        columns = {
            "status": plan.status if plan else "",
            "objective": plan.objective if plan else nan,
            "seconds": plan.run.get("seconds", nan) if plan else nan,
            "published objective": objective,
            "published seconds": seconds,
        }
        row |= {f"scenario {scenario} {column}": value for column, value in columns.items()}
    gap = relative_gap(row["scenario 1 objective"], row["scenario 2 objective"])
    return row | {"gap %": round(100 * gap, 2) + 0.0}


def _scenario(instance: xr.Dataset) -> int | None:
    if instance.attrs["problem"] != "time-windows":
        return None
    visits, role = xr.broadcast(field_values(instance, "max_visits"), instance.role)
    limits = (set(visits.values[role.values == kind]) for kind in ("loading", "discharging"))
    loading, discharging = (limit.pop() if len(limit) == 1 else 0 for limit in limits)
    return SCENARIOS.get((loading, discharging))


def _has_windows(instance: xr.Dataset) -> bool:
    hours = field_values(instance, "window_closes") - field_values(instance, "window_opens")
    return bool((hours < 1).any())


def _rank(plan: Plan) -> tuple[float, bool]:
    return round(plan.objective, 6) if plan.feasible else inf, plan.status != "optimal"
