"""Disrupt the coastal cases a week on, repair their plans, and print the table of benchmarks.md.

python benchmarks/repair.py CASES_FOLDER [--only NAME ...] [--ranks 0 1] [--seeds 0 1 2]

Rank 0 delays the vessel whose next call is soonest, and raises demand at the port with the most.
Each run replaces its row in repair.csv. The first plans and the fresh solves are kept in
results/repair, and are used again.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import xarray as xr
from tables import markdown, numbers

import mirp_linopy as mirp
from mirp_linopy.core.changes import match_calls
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems import problem_of
from mirp_linopy.reporting.records import excess

RUNS, RESULTS = Path(__file__).with_suffix(".csv"), Path("results/repair")
RUN = ["instance", "disruption", "seed"]
CASES = ("tankers-small", "tankers", "tankers-large", "cement")
WEEK, DELAY, MORE_DEMAND = 7, 2, 0.2
FRESH_SECONDS, REPAIR_SECONDS, THREADS = 60, 10, 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--ranks", type=int, nargs="*", default=[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    for name in options.only if options.ranks else ():
        old = solved(mirp.load(options.folder / name), name)
        rest = mirp.advance(old, to=WEEK)
        for disruption, instance in disruptions(rest, options.ranks):
            fresh = solved(instance, f"{name}-{fingerprint(instance)[:12]}")
            for seed in options.seeds:
                row = {"instance": name, "disruption": disruption, "seed": seed}
                save(row | measure(old, instance, seed) | {"fresh": fresh.objective})
    print(table(pd.read_csv(RUNS)))


def solved(instance: xr.Dataset, name: str) -> mirp.Plan:
    path = RESULTS / f"{name}.nc"
    if path.exists() and (plan := mirp.load_plan(path)).run["finished"]:
        return plan
    return mirp.solve(instance, path, time_limit=FRESH_SECONDS, threads=THREADS)


def disruptions(rest: mirp.Plan, ranks: list[int]) -> Iterator[tuple[str, xr.Dataset]]:
    instance = rest.instance
    full = problem_of(instance).complete(instance)
    wanted = full.direction < 0
    vessels = rest.calls.groupby("vessel").start.min().sort_values().index
    ports = (-full.rate * wanted).sum(["product", "time"]).to_series().sort_values().index
    for rank in ranks:
        for vessel in vessels[rank : rank + 1]:
            free = full.start_time + DELAY * (full.vessel == vessel)
            yield f"{vessel} late", instance.assign(start_time=free)
        rate = full.rate * (1 + MORE_DEMAND * (wanted & (full.port == ports[rank])))
        yield f"demand at {ports[rank]}", instance.assign(rate=rate)


def measure(old: mirp.Plan, instance: xr.Dataset, seed: int) -> dict[str, object]:
    plan = mirp.solve(
        instance, start=old, steady=True, time_limit=REPAIR_SECONDS, threads=THREADS, seed=seed
    )
    matches = match_calls(old.instance, old.calls, instance, plan.calls)
    kept = sum(match.change in ("kept", "shifted") for match in matches)
    return {
        "status": plan.status,
        "calls": sum(match.old is not None for match in matches),
        "kept": kept if plan.feasible else None,
        "changed": plan.run.get("changed_calls"),
        "seconds": plan.run["seconds"],
        "objective": plan.objective,
    }


def save(row: dict[str, object]) -> None:
    runs = pd.DataFrame([row])
    runs = pd.concat([pd.read_csv(RUNS), runs]) if RUNS.exists() else runs
    runs = runs.drop_duplicates(RUN, keep="last").sort_values(RUN)
    runs.to_csv(RUNS, index=False, float_format="%.2f")


def table(runs: pd.DataFrame) -> str:
    """The worst seed of each disruption."""
    runs = runs.assign(share=runs.kept / runs.calls, excess=excess(runs.objective, runs.fresh))
    cases = runs.groupby((runs.instance + ", " + runs.disruption).rename("instance"))
    return markdown(
        {
            "calls": numbers(cases.calls.max(), "{:.0f}"),
            "keep vessel and port": numbers(100 * cases.share.min(skipna=False), "{:.0f} %"),
            "changes": numbers(cases.changed.max(), "{:.0f}"),
            "above a fresh solve": numbers(100 * cases.excess.max(skipna=False), "{:+.1f} %"),
        }
    )


if __name__ == "__main__":
    main()
