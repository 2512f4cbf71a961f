"""Print the MIRPLib tables of docs/benchmarks.md from runs.csv.

python benchmarks/tables.py [RESULTS_FOLDER ...]

A folder's runs first replace their rows in runs.csv, and its plans that beat a record are kept.
"""

import sys
from pathlib import Path
from string import ascii_lowercase

import pandas as pd

import mirp_linopy as mirp
from mirp_linopy.reporting.records import excess, records

PLANS, RUNS = Path(__file__).parent / "plans", Path(__file__).parent / "runs.csv"
# Records are published as whole numbers, so a smaller gain may be their rounding.
LEAST_GAIN = 1.0
CASE = ["instance", "horizon"]
RUN = ["problem", "horizon", "instance", "method", "solver", "seed"]
MEASURED = ["time_limit", "status", "objective", "bound", "seconds", "first_plan_seconds"]


def main(folders: list[Path]) -> None:
    for folder in folders:
        add_runs(folder)
    runs = with_records(pd.read_csv(RUNS))
    letters = dict(zip(sorted(runs.record_source.dropna().unique()), ascii_lowercase, strict=False))
    ours = runs[runs.method == "auto"]
    print("\n".join(f"- ({letter}) {source}" for source, letter in letters.items()))
    for (problem, horizon), cases in ours[ours.record.notna()].groupby(["problem", "horizon"]):
        print(f"\n### {problem}, {horizon} periods, {cases.time_limit.max():.0f} s\n")
        print(against_records(cases, letters))
    print(f"\n### Without a record\n\n{without_records(ours[ours.record.isna()])}")
    print(f"\n### The solvers alone\n\n{against_solvers(ours, runs[runs.method == 'mip'])}")


def add_runs(results: Path) -> None:
    runs = pd.concat(map(pd.read_csv, [RUNS, results / "summary.csv"]))[RUN + MEASURED]
    runs = runs.drop_duplicates(RUN, keep="last").sort_values(RUN)
    runs.to_csv(RUNS, index=False, float_format="%.2f")
    for path in results.glob("runs/**/plan.nc"):
        plan = mirp.load_plan(path)
        name, horizon = plan.instance.attrs["name"], int(plan.instance.horizon)
        record = records().get((name, plan.instance.attrs["problem"], horizon))
        if record and plan.feasible and plan.objective < record.objective - LEAST_GAIN:
            keep(plan, PLANS / f"{name}_t{horizon}.csv")


def with_records(runs: pd.DataFrame) -> pd.DataFrame:
    key = ["instance", "problem", "horizon"]
    rows = [(*case, r.objective, r.seconds, r.source, r.bound) for case, r in records().items()]
    columns = [*key, "record", "record_seconds", "record_source", "published_bound"]
    runs = runs.merge(pd.DataFrame(rows, columns=columns), how="left")
    return runs.assign(excess=excess(runs.objective, runs.record))


def against_records(runs: pd.DataFrame, letters: dict[str, str]) -> str:
    cases = runs.groupby("instance")
    means = cases.mean(numeric_only=True, skipna=False)
    excesses = 100 * means.excess
    sources = cases.record_source.first().map(letters)
    columns = {
        "objective": numbers(means.objective),
        "bound": numbers(cases.bound.min()),
        "time": numbers(means.seconds, "{:.0f} s"),
        "record": numbers(means.record) + " (" + sources + ")",
        "its time": numbers(means.record_seconds, "{:,.0f} s", missing="?"),
        "published bound": numbers(means.published_bound),
        "excess": numbers(excesses, "{:+.2f} %"),
    }
    seeds, first_plan = runs.seed.nunique(), runs.first_plan_seconds.max(skipna=False)
    if seeds > 1:
        columns["spread"] = numbers(100 * (cases.excess.max() - cases.excess.min()), "{:.2f}")
    return (
        f"{markdown(columns)}\n\nOver {seeds} seed{'s' * (seeds > 1)}, the mean excess is "
        f"**{excesses.mean(skipna=False):+.2f} %** and the worst "
        f"**{excesses.max(skipna=False):+.2f} %**. "
        f"Every run has a checked plan within {first_plan:.1f} s."
    )


def without_records(runs: pd.DataFrame) -> str:
    columns = {}
    for horizon, rows in runs.groupby("horizon"):
        means = rows.groupby("instance").mean(numeric_only=True)
        columns[f"objective, {horizon} periods"] = numbers(means.objective)
        columns[f"bound, {horizon}"] = numbers(means.bound)
        columns[f"first plan, {horizon}"] = numbers(means.first_plan_seconds, "{:.1f} s")
    return markdown(columns)


def against_solvers(ours: pd.DataFrame, alone: pd.DataFrame) -> str:
    shared = ours.merge(alone[CASE].drop_duplicates())
    columns = {"periods": numbers(shared.groupby("instance").horizon.first())}
    for name, runs in [("auto", shared), *alone.groupby("solver")]:
        means = runs.groupby("instance")[["objective", "bound"]].mean()
        columns |= {name: numbers(means.objective), f"bound of {name}": numbers(means.bound)}
    return markdown(columns)


def markdown(columns: dict[str, pd.Series]) -> str:
    frame = pd.DataFrame(columns).fillna("").rename_axis("instance").reset_index()
    rows = [frame.columns, ["---"] + ["--:"] * len(columns), *frame.values]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def numbers(values: pd.Series, form: str = "{:.0f}", missing: str = "none") -> pd.Series:
    return values.map(lambda value: missing if pd.isna(value) else form.format(value))


def keep(plan: mirp.Plan, path: Path) -> None:
    if not path.exists() or plan.objective < mirp.check(plan.instance, path).objective:
        mirp.convert(plan, path)


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])
