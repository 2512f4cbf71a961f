"""Rewrite the MIRPLib tables of docs/benchmarks.md from runs.csv.

python benchmarks/tables.py
"""

import re
from collections.abc import Iterator
from string import ascii_lowercase

import pandas as pd
from library import HERE, RUNS

from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.reporting.records import excess, records

PAGE = HERE.parent / "docs" / "benchmarks.md"
GROUPS = {"split-cargo": 1, "full-cargo": 2}
# Records and bounds are published as whole numbers, so a smaller difference may be their rounding.
ROUNDING = 1.0
CASE = ["instance", "horizon"]


def main() -> None:
    runs = with_records(pd.read_csv(RUNS))
    of = {name: runs[runs.set == name] for name in ("plans", "bounds", "long", "alone")}
    letters = dict(zip(sorted(runs.record_source.dropna().unique()), ascii_lowercase, strict=False))
    parts = {
        "sources": "\n".join(f"- ({letter}) {source}" for source, letter in letters.items()),
        "plans": "\n\n".join(against_records(of["plans"], letters)),
        "bounds": "\n\n".join(against_bounds(of["bounds"])),
        "long": without_records(of["long"]),
        "alone": against_solvers(of["plans"], of["alone"]),
    }
    text = PAGE.read_text("utf-8")
    for name, part in parts.items():
        before, _, after = re.split(rf"<!-- /?tables: {name} -->", text)
        text = f"{before}<!-- tables: {name} -->\n{part}\n<!-- /tables: {name} -->{after}"
    with atomic_file(PAGE) as draft:
        draft.write_text(text, "utf-8")


def with_records(runs: pd.DataFrame) -> pd.DataFrame:
    key = ["instance", "problem", "horizon"]
    rows = [(*case, r.objective, r.seconds, r.source, r.bound) for case, r in records().items()]
    columns = [*key, "record", "record_seconds", "record_source", "published_bound"]
    runs = runs.merge(pd.DataFrame(rows, columns=columns), how="left")
    return runs.assign(
        group=runs.problem.map(GROUPS),
        excess=100 * excess(runs.objective, runs.record),
        gap=100 * (runs.objective - runs.bound) / runs.objective.abs(),
    )


def against_records(runs: pd.DataFrame, letters: dict[str, str]) -> Iterator[str]:
    for title, rows in _by_set(runs):
        cases = rows.groupby("instance")
        means = cases.mean(numeric_only=True, skipna=False)
        sources = cases.record_source.first().map(letters)
        columns = {
            "seeds": numbers(cases.size()),
            "objective": numbers(means.objective),
            "bound": numbers(cases.bound.min(skipna=False)),
            "gap": numbers(means.gap, "{:.1f} %"),
            "record": numbers(means.record) + " (" + sources + ")",
            "its time": numbers(means.record_seconds, "{:,.0f} s", missing="?"),
            "published bound": numbers(means.published_bound),
            "excess": numbers(means.excess, "{:+.2f} %"),
            "spread": numbers(cases.excess.max() - cases.excess.min(), "{:.2f}"),
        }
        ahead = means.record - means.objective
        yield (
            f"{title}\n\n{markdown(columns)}\n\nThe mean excess is "
            f"**{means.excess.mean(skipna=False):+.2f} %**. We beat {(ahead > ROUNDING).sum()} of "
            f"the {len(means)} records, and are behind on {(ahead < -ROUNDING).sum()}. Every run "
            f"has a checked plan within {rows.first_plan_seconds.max(skipna=False):.1f} s."
        )


def against_bounds(runs: pd.DataFrame) -> Iterator[str]:
    for title, rows in _by_set(runs):
        cases = rows.set_index("instance")
        columns = {
            "objective": numbers(cases.objective, "{:.2f}"),
            "bound": numbers(cases.bound, "{:.2f}"),
            "published bound": numbers(cases.published_bound),
            "gap": numbers(cases.gap, "{:.3f} %").mask(cases.status == "optimal", "optimal"),
            "time": numbers(cases.seconds, "{:.0f} s"),
        }
        as_tight = (cases.bound > cases.published_bound - ROUNDING).sum()
        gap = cases.gap.mean(skipna=False)
        yield (
            f"{title}\n\n{markdown(columns)}\n\nThe mean gap is **{gap:.1f} %**. "
            f"The bound is as tight as the published one on {as_tight} of {len(cases)}."
        )


def _by_set(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for (group, horizon, seconds), rows in runs.groupby(["group", "horizon", "time_limit"]):
        yield f"#### Group {group}, {horizon} periods, {seconds:.0f} s", rows


def without_records(runs: pd.DataFrame) -> str:
    columns = {}
    for horizon, rows in runs.groupby("horizon"):
        cases = rows.set_index("instance")
        found = numbers(cases.first_plan_seconds, "a plan in {:.0f} s")
        failed = numbers(cases.time_limit, "unknown after {:.0f} s")
        told = found.mask(cases.status == "no-plan", failed)
        columns[f"{horizon} periods"] = told.mask(cases.status == "infeasible", "has no plan")
    return markdown(columns, missing="not run")


def against_solvers(ours: pd.DataFrame, alone: pd.DataFrame) -> str:
    shared = ours.merge(alone[CASE].drop_duplicates())
    columns = {"periods": numbers(shared.groupby("instance").horizon.first())}
    for name, runs in [("auto", shared), *alone.groupby("solver")]:
        means = runs.groupby("instance")[["objective", "bound"]].mean()
        columns |= {name: numbers(means.objective), f"bound of {name}": numbers(means.bound)}
    return markdown(columns)


def markdown(columns: dict[str, pd.Series], missing: str = "") -> str:
    frame = pd.DataFrame(columns).fillna(missing).rename_axis("instance").reset_index()
    rows = [frame.columns, ["---"] + ["--:"] * len(columns), *frame.values]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def numbers(values: pd.Series, form: str = "{:.0f}", missing: str = "none") -> pd.Series:
    return values.map(lambda value: missing if pd.isna(value) else form.format(value))


if __name__ == "__main__":
    main()
