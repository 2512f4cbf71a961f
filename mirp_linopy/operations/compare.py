"""What has become of each call and each cost, from one plan to another."""

from collections.abc import Mapping
from math import nan
from typing import Any

import pandas as pd

from mirp_linopy.core.changes import Call, match_calls, on_clock_of, shared_time
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.printing import number
from mirp_linopy.formats.results import sheet_of, with_dates
from mirp_linopy.formats.tables.table import Sheet
from mirp_linopy.problems import problem_of

FACTS = {"vessel": str, "start": float, "departure": float, "quantity": float, "cargo": str}
COLUMNS = {"change": str, "port": str} | {
    side + name: kind for name, kind in FACTS.items() for side in ("old_", "new_")
}
MEANINGS = {
    "spent": "The part of the old cost that falls before the new plan begins.",
    "change": "Of a call: kept, shifted (in time or quantity), reassigned (to another vessel), "
    "dropped or added. Of a cost: the new one, less what was still to come of the old one.",
    "old_start": "All times are in the periods of the new plan, from 0.",
    "shift": "The periods by which the call starts later.",
    "old_quantity": "All that the call loads and discharges.",
}


def changed_calls(old: Plan, new: Plan) -> pd.DataFrame:
    begins, ends = shared_time(old.instance, new.instance)
    if begins >= ends:
        raise InputError(
            "The two plans have no time in common, so none of their calls can be compared. "
            "Check their start_date, or give plans that overlap."
        )
    rows = [
        {"change": match.change, "port": match.call.port}
        | _facts("old_", match.old)
        | _facts("new_", match.new)
        for match in match_calls(old.instance, old.calls, new.instance, new.calls)
    ]
    frame = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    frame.insert(list(frame).index("new_start") + 1, "shift", frame.new_start - frame.old_start)
    if old.instance.sizes["product"] == new.instance.sizes["product"] == 1:
        frame = frame.drop(columns=["old_cargo", "new_cargo"])
    return with_dates(new.instance, frame, {"old_start": "old_date", "new_start": "new_date"})


def changed_costs(old: Plan, new: Plan) -> pd.DataFrame:
    """By component, and in total. What the old plan has `spent` before the new one is set apart."""
    assert old.verdict and new.verdict
    sides = {"old": old.verdict.costs, "new": new.verdict.costs}
    if spent := _spent(old, new):
        sides = {"old": sides["old"], "spent": spent, "new": sides["new"]}
    components = list(dict.fromkeys([*sides["old"], *sides["new"]]))
    costs = pd.DataFrame(
        {side: [own.get(name, 0.0) for name in components] for side, own in sides.items()},
        pd.Index(components, name="component"),
    )
    costs.loc["total"] = costs.sum()
    return costs.assign(change=costs.new - (costs.old - costs.get("spent", 0))).reset_index()


def comparison_sheets(calls: pd.DataFrame, costs: pd.DataFrame) -> list[Sheet]:
    return [sheet_of("calls", calls, MEANINGS), sheet_of("costs", costs, MEANINGS)]


def _spent(old: Plan, new: Plan) -> Mapping[str, float]:
    problem, now = problem_of(old.instance), on_clock_of(old.instance, new.instance)[0]
    if not (problem.state_at and old.feasible and now > 0 and now.is_integer()):
        return {}
    return problem.state_at(problem.complete(old.instance), old.calls, int(now)).spent


def _facts(side: str, call: Call | None) -> dict[str, Any]:
    values: tuple[Any, ...] = ("", nan, nan, nan, "")
    if call:
        cargo = "; ".join(f"{name} {number(amount)}" for name, amount in sorted(call.cargo.items()))
        values = call.vessel, call.start, call.departure, sum(call.cargo.values()), cargo
    return {side + name: value for name, value in zip(FACTS, values, strict=True)}
