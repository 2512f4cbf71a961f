"""What the page says about one plan."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from mirp_linopy.core.names import BASE
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.printing import number, percent
from mirp_linopy.reporting.commitments import commitment_table, commitments_of
from mirp_linopy.reporting.figures import whole_plan_figures
from mirp_linopy.reporting.legs import fuel_table, leg_table
from mirp_linopy.reporting.routes import map_caption, map_key
from mirp_linopy.reporting.schedule import schedule_key
from mirp_linopy.reporting.style import Clock
from mirp_linopy.reporting.tables import Table, signed_percent, without_blank_columns, worded
from mirp_linopy.reporting.tanks import by_tank, tank_figures

HEADLINES = {
    "optimal": "Optimal: the checker accepts this plan, and no plan is cheaper.",
    "feasible": "Feasible: the checker accepts this plan. It is not proven to be the cheapest.",
    "infeasible": "Proven impossible: no plan can keep all the rules of this instance.",
    "no-plan": "No feasible plan was found in the time given. One may still exist.",
}
REJECTED = "Not feasible: the checker rejects this plan. Another plan may be feasible."


@dataclass(frozen=True)
class Details:
    title: str
    subtitle: str
    status: str
    feasible: bool
    headline: str
    notes: tuple[str, ...]
    key_figures: dict[str, str]
    figures: dict[str, go.Figure]
    tanks: dict[str, go.Figure]
    map_caption: str
    # By figure, the ports that it shows as numbers.
    port_keys: dict[str, dict[str, str]]
    time_unit: str
    record: str
    violations: Table | None
    commitments: Table | None
    fuel: Table | None
    legs: Table | None
    calls: Table | None
    run: dict[str, str]


def describe(plan: Plan, row: pd.Series) -> Details:
    """`row` is the plan's row of the summary."""
    clock, verdict = Clock(plan.instance), plan.verdict
    scenario = "" if row.scenario == BASE else f": {row.scenario}"
    seed = "" if pd.isna(row.seed) else f"seed {row.seed}"
    settings = (
        row.problem,
        f"{row.horizon} {clock.unit}s",
        row.formulation,
        row.method,
        row.solver,
    )
    only_checked = plan.status == "no-plan" and row.method == "check"
    return Details(
        title=row.instance + scenario,
        subtitle=" · ".join(filter(None, (*settings, seed))),
        status=plan.status,
        feasible=plan.feasible,
        headline=REJECTED if only_checked else HEADLINES[plan.status],
        notes=plan.notes,
        key_figures=_key_figures(plan, row),
        figures=whole_plan_figures(plan, row.record),
        tanks=tank_figures(plan.instance, verdict, clock) if verdict else {},
        map_caption=map_caption(plan.instance),
        port_keys={
            "map": map_key(plan.instance),
            "schedule": schedule_key(plan.instance.indexes["port"]),
        },
        time_unit="date" if clock.dated else clock.unit,
        record=_record(row),
        violations=_violations(plan, clock),
        commitments=commitment_table(commitments_of(plan), clock),
        fuel=fuel_table(plan.instance, verdict.timeline) if verdict else None,
        legs=leg_table(verdict.timeline, clock) if verdict else None,
        calls=None if plan.calls.empty else _calls(plan, clock),
        run=_flat(dict(plan.run)),
    )


def _key_figures(plan: Plan, row: pd.Series) -> dict[str, str]:
    figures = {
        "objective": number(row.objective),
        "bound": number(row.bound),
        "gap": percent(row.gap),
        "bound of this model only": number(plan.run.get("model_bound", float("nan"))),
        "published record": number(row.record),
        "excess over the record": signed_percent(row.excess),
        "voyages": "" if pd.isna(row.voyages) else number(row.voyages),
        "lowest stock": number(row.lowest_stock),
        "seconds": "" if pd.isna(row.seconds) else f"{row.seconds:,.1f}",
    }
    return {name: value for name, value in figures.items() if value}


def _record(row: pd.Series) -> str:
    if pd.isna(row.record):
        return ""
    took = "" if pd.isna(row.record_seconds) else f", in {number(row.record_seconds)} s"
    return f"Record: {row.record_source}{took}. Published bound: {number(row.published_bound)}."


def _violations(plan: Plan, clock: Clock) -> Table | None:
    if not (plan.verdict and plan.verdict.violations):
        return None
    frame = pd.DataFrame(map(asdict, plan.verdict.violations))
    shown = frame[["rule", "message", "port", "product"]].assign(**{clock.unit: frame.time})
    if clock.dated:
        shown["date"] = clock.words(frame.time)
    return worded(without_blank_columns(shown.assign(vessel=frame.vessel)))


def _calls(plan: Plan, clock: Clock) -> Table:
    calls, instance = plan.calls, plan.instance
    times = [name for name in ("period", "start", "departure") if name in calls]
    calls = calls.sort_values(times, kind="stable")
    tanks = tuple(instance.indexes[dim].get_indexer(calls[dim]) for dim in ("port", "product"))
    work = pd.Series(by_tank(instance, "role")[tanks], calls.index, name="work")
    when = calls[times].rename(columns={"period": clock.unit})
    if clock.dated:
        when = when.assign(**{t.replace("period", "date"): clock.words(calls[t]) for t in times})
    who = calls[["vessel", "port"]]
    what = calls.drop(columns=[*times, *who])
    if instance.sizes["product"] == 1:
        what = what.drop(columns="product")
    # The table of legs has the modes.
    what = without_blank_columns(what.drop(columns="mode", errors="ignore"))
    return worded(pd.concat([when, who, work.where(calls.quantity > 0, "visit"), what], axis=1))


def _flat(facts: dict[str, Any]) -> dict[str, str]:
    def word(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{name} {item}" for name, item in value.items())
        return str(value)

    return {name.replace("_", " "): word(v) for name, v in facts.items() if v is not None}
