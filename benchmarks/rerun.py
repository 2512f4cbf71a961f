"""Solve MIRPLib again, and rewrite its tables and its plot in docs/benchmarks.md.

python benchmarks/rerun.py                    # all that this commit has not yet run
python benchmarks/rerun.py --since 1a2b3c4    # keep the rows of that commit and of later ones
python benchmarks/rerun.py --sets plans --only "*V9a_t60" --minutes 30

Each run is saved as it ends, so the command can be stopped with Ctrl-C and started again.
"""

import argparse
import subprocess
import time
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

import gaps
import pandas as pd
import plans
import tables
from library import FOLDERS, HERE, PROGRESS, RUN, RUNS, load

import mirp_linopy as mirp
from mirp_linopy.formats.atomic import atomic_file

THREADS, SEEDS = 2, range(3)
# By group and horizon.
PLAN_SECONDS = {(1, 45): 60, (1, 60): 120, (2, 120): 60, (2, 180): 90, (2, 360): 180}
BOUND_SECONDS = {(1, 45): 300, (1, 60): 300, (2, 120): 300}
LONG_SECONDS = {(1, 120): 600, (1, 180): 600, (1, 360): 600}
SOLVER_SECONDS = 60
# A gap that any bound meets, so that the first plan ends the solve.
ANY_GAP = 0.99


class Run(NamedTuple):
    set: str
    horizon: int
    instance: str
    solver: str
    seed: int
    time_limit: int


def all_runs() -> Iterator[Run]:
    """Each case has its first seed before any has its second."""
    yield from _runs("plans", PLAN_SECONDS, SEEDS[0])
    for solver in ("highs", "scip"):
        for name, horizon in gaps.CASES:
            yield Run("alone", horizon, name, solver, 0, SOLVER_SECONDS)
    yield from _runs("long", LONG_SECONDS, 0)
    yield from _runs("bounds", BOUND_SECONDS, 0)
    for seed in SEEDS[1:]:
        yield from _runs("plans", PLAN_SECONDS, seed)


def _runs(name: str, seconds: dict[tuple[int, int], int], seed: int) -> Iterator[Run]:
    for (group, horizon), time_limit in seconds.items():
        for folder in FOLDERS[group]:
            yield Run(name, horizon, folder.name, "highs", seed, time_limit)


def solve(run: Run) -> mirp.Plan:
    return mirp.solve(
        load(run.instance, run.horizon),
        method="mip" if run.set == "alone" else "auto",
        gap=ANY_GAP if run.set == "long" else 0,
        solver=run.solver,
        seed=run.seed,
        time_limit=run.time_limit,
        threads=THREADS,
    )


def save(run: Run, plan: mirp.Plan, commit: str) -> None:
    row: dict[str, Any] = run._asdict() | {"problem": plan.instance.attrs["problem"]}
    row |= {"status": plan.status, "objective": plan.objective, "bound": plan.bound}
    row |= {fact: plan.run.get(fact) for fact in ("seconds", "first_plan_seconds")}
    print(*row.values(), flush=True)
    _replace_rows(RUNS, pd.DataFrame([row | {"commit": commit}]))
    plotted = run.set in ("plans", "alone") and (run.solver, run.seed) == ("highs", 0)
    if plotted and (run.instance, run.horizon) in gaps.CASES:
        _replace_rows(PROGRESS, plan.progress.assign(**{key: row[key] for key in RUN}))
    plans.keep(plan)


def _replace_rows(path: Path, new: pd.DataFrame) -> None:
    old = pd.read_csv(path, dtype={"commit": str}) if path.exists() else new[:0]
    others = old[(old[RUN] != new[RUN].iloc[0]).any(axis=1)]
    table = pd.concat([others, new]).sort_values(RUN, kind="stable")
    with atomic_file(path) as draft:
        table.to_csv(draft, index=False, float_format="%.2f")


def _git(*words: str) -> list[str]:
    done = subprocess.run(["git", *words], cwd=HERE, capture_output=True, text=True, check=True)
    return done.stdout.split()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--since", default="HEAD", help="the oldest commit whose rows are kept")
    parser.add_argument("--sets", nargs="+", choices=("plans", "alone", "long", "bounds"))
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns for NAME_tHORIZON")
    parser.add_argument("--minutes", type=float, help="begin no run that may end after these")
    options, began = parser.parse_args(), time.monotonic()
    current = [commit[:7] for commit in _git("rev-list", f"{options.since}^..HEAD")]
    runs = pd.read_csv(RUNS, dtype={"commit": str})
    done = set(runs[runs.commit.isin(current)][list(Run._fields)].itertuples(index=False))
    for run in all_runs():
        chosen = any(fnmatch(f"{run.instance}_t{run.horizon}", each) for each in options.only)
        ends = (time.monotonic() - began + run.time_limit) / 60
        in_time = options.minutes is None or ends <= options.minutes
        if chosen and in_time and run not in done and run.set in (options.sets or [run.set]):
            plan = solve(run)
            if plan.run.get("interrupted"):  # A signal ends a solve with a plan that had less time.
                break
            save(run, plan, current[0])
    tables.main()
    gaps.main()


if __name__ == "__main__":
    main()
