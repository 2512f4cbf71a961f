"""Print the tables of docs/benchmarks.md from a results folder, and keep plans that beat a record.

python benchmarks/tables.py results/benchmark
"""

import sys
from pathlib import Path

import pandas as pd

import mirp_linopy as mirp

PLANS = Path(__file__).parent / "plans"
# Records are published as whole numbers, so a smaller gain may be their rounding.
LEAST_GAIN = 1.0


def main(results: Path) -> None:
    runs = pd.read_csv(results / "summary.csv")
    for (problem, horizon), cases in runs.groupby(["problem", "horizon"]):
        print(f"\n### {problem}, {horizon} periods\n\n{table(cases)}")
    records = runs.groupby(["instance", "horizon"]).record.first()
    for path in results.glob("runs/**/plan.nc"):
        plan = mirp.load_plan(path)
        case = plan.instance.attrs["name"], int(plan.instance.horizon)
        if plan.objective < records[case] - LEAST_GAIN:
            keep(plan, PLANS / "{}_t{}.csv".format(*case))


def table(runs: pd.DataFrame) -> str:
    ours = runs[runs.method == "auto"].groupby("instance")
    means = ours.mean(numeric_only=True, skipna=False)
    columns = {
        "objective": numbers(means.objective),
        "record": numbers(means.record),
        "gap to it": numbers(100 * means.record_gap, "{:+.2f} %"),
        "bound": numbers(ours.bound.max()),
        "published bound": numbers(means.published_bound),
        "first plan": numbers(means.first_plan_seconds, "{:.1f} s"),
        "time": numbers(means.seconds, "{:.0f} s"),
    }
    if means.record_seconds.notna().any():
        columns["record's time"] = numbers(means.record_seconds, "{:,.0f} s")
    for solver, rival in runs[runs.method == "mip"].groupby("solver"):
        alone = rival.groupby("instance")[["objective", "bound"]].mean()
        columns[f"{solver} alone"] = numbers(alone.objective)
        columns["its bound" if solver == "highs" else f"{solver}'s bound"] = numbers(alone.bound)
    frame = pd.DataFrame(columns).fillna("").reset_index()
    rows = [frame.columns, ["---"] + ["--:"] * len(columns), *frame.values]
    gaps = 100 * means.record_gap
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + (
        f"\n\nMean gap {gaps.mean(skipna=False):+.2f} %, worst {gaps.max(skipna=False):+.2f} %."
    )


def numbers(values: pd.Series, form: str = "{:.0f}") -> pd.Series:
    return values.map(lambda value: "none" if pd.isna(value) else form.format(value))


def keep(plan: mirp.Plan, path: Path) -> None:
    if not path.exists() or plan.objective < mirp.check(plan.instance, path).objective:
        mirp.convert(plan, path)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
