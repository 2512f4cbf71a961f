"""Section 5 of Maulana, Hanum and Bakhtiar (2019), "Mixed integer formulation for multiproduct
maritime inventory routing problem"."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mirp_linopy.core.plan import Plan, table
from mirp_linopy.problems import get_problem

TITLE = "Maulana, Hanum and Bakhtiar, section 5: the example's plan"
PROBLEM = get_problem("multiproduct")
LABELS = {
    "port": set("ABCDEFGH"),
    "vessel": {f"Vessel {number}" for number in (1, 2, 3, 4)},
    "product": {"Oil-1", "Oil-2"},
}
PRINTED_CALLS = table(
    PROBLEM.call_columns,
    [
        ("Vessel 1", "D", "Oil-1", 0, 6),
        ("Vessel 1", "D", "Oil-2", 0, 7),
        ("Vessel 1", "F", "Oil-1", 1, 6),
        ("Vessel 1", "F", "Oil-2", 1, 7),
        ("Vessel 3", "E", "Oil-1", 1, 5),
        ("Vessel 3", "E", "Oil-2", 1, 9),
        ("Vessel 3", "G", "Oil-1", 2, 5),
        ("Vessel 3", "G", "Oil-2", 2, 9),
    ],
)
PRINTED_COST = 733
PRINTED_SECONDS = 35 * 3600 + 11 * 60 + 43
REMARKS = (
    "The costs cannot be compared. The paper prints no Worldscale multiplier, overage rate or "
    "netback, so the instance has values of our own.",
    "Days count from 1, as in the paper; day 1 is period 0. Deliveries are (Oil-1, Oil-2).",
    "Our seconds are wall time for the whole solve. The paper's are for CBC under MiniZinc 2.1.5 "
    "on a 3.5 GHz Core i3-4150, with a model that has none of our valid inequalities.",
)


def comparison(
    plans: Sequence[Plan], labels: Sequence[Mapping[str, str]]
) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
    """The printed plan beside each run on the paper's ports, vessels and products."""
    printed = {"status": "as printed", "cost": f"{PRINTED_COST}", "seconds": f"{PRINTED_SECONDS:,}"}
    columns = {"paper": printed | _described(PRINTED_CALLS)}
    remarks: tuple[str, ...] = REMARKS
    runs = [(plan, label) for plan, label in zip(plans, labels, strict=True) if _is_example(plan)]
    for number, (plan, label) in enumerate(runs, 1):
        name = "ours" if len(runs) == 1 else f"ours {number} ({label.get('scenario', 'base')})"
        columns[name] = {"status": plan.status, "seconds": f"{plan.run.get('seconds', 0):,.1f}"}
        if plan.feasible:
            columns[name] |= {"cost": f"{plan.objective:g}"} | _described(plan.calls)
    if base := [plan for plan, label in runs if label.get("scenario", "base") == "base"]:
        broken = PROBLEM.check(PROBLEM.complete(base[0].instance), PRINTED_CALLS).violations
        remarks += tuple(f"The printed plan breaks the paper's data. {rule}." for rule in broken)
    if left_out := len(plans) - len(runs):
        remarks += (f"Runs left out, as they are not of the paper's example: {left_out}.",)
    return TITLE, pd.DataFrame(columns).fillna("").reset_index(names="result"), remarks


def _is_example(plan: Plan) -> bool:
    instance = plan.instance
    same = all(set(instance[dim].values) == names for dim, names in LABELS.items())
    return same and instance.attrs["problem"] == PROBLEM.name


def _described(calls: pd.DataFrame) -> dict[str, str]:
    """Each vessel's route, and what each consumption port receives."""
    rows = {}
    for vessel in sorted(LABELS["vessel"]):
        stops = calls[calls.vessel == vessel].sort_values("period").drop_duplicates("period")
        route = ", ".join(f"{stop.port} (day {stop.period + 1})" for stop in stops.itertuples())
        rows[f"route of {vessel}"] = route or "not hired"
    moved = calls.groupby(["port", "product"]).quantity.sum()
    for port in "FGH":
        amounts = (f"{moved.get((port, product), 0):g}" for product in sorted(LABELS["product"]))
        rows[f"delivered to {port}"] = f"({', '.join(amounts)})"
    return rows
