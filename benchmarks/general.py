"""Solve the six cases of `general`, and print their table for docs/benchmarks.md.

python benchmarks/general.py CASES_FOLDER [--method mip] [--seeds 0 1 2] [--only NAME ...]
python benchmarks/general.py CASES_FOLDER --scaling

Each run replaces its row in general.csv as it ends, and leaves its plan in results/general.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
from tables import markdown, numbers

import mirp_linopy as mirp
from mirp_linopy.problems import problem_of
from mirp_linopy.reporting.records import excess

RUNS, RESULTS = Path(__file__).with_suffix(".csv"), Path("results/general")
RUN = ["instance", "method", "seed"]
# The seconds allowed, and the cost of the plan that a trial search in C++ found.
CASES = {
    "tankers-small": (60, 464_602),
    "tankers": (60, 867_564),
    "tankers-large": (120, 3_699_765),
    "cement": (60, 227_710),
    "lng": (120, 125_458_331),
    "cement-indonesia": (120, 503_745),
}
TENFOLD = {"ports": 60, "products": 4, "compartments": 8, "horizon": 110}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seeds", type=int, nargs="*", default=[0, 1, 2])
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--scaling", action="store_true")
    options = parser.parse_args()
    if options.scaling:
        print(scaling(options.folder))
        return
    for seed in options.seeds:
        for name in options.only:
            row = pd.DataFrame([measure(options.folder / name, options.method, seed)])
            runs = pd.concat([pd.read_csv(RUNS), row]) if RUNS.exists() else row
            runs = runs.drop_duplicates(RUN, keep="last").sort_values(RUN)
            runs.to_csv(RUNS, index=False, float_format="%.2f")
    print(table(pd.read_csv(RUNS)))


def measure(case: Path, method: str, seed: int) -> dict[str, object]:
    output = RESULTS / f"{case.name}-{method}-{seed}.nc"
    output.unlink(missing_ok=True)
    settings = f"--method {method} --seed {seed} --threads 2 --time-limit {CASES[case.name][0]}"
    command = [sys.executable, "-m", "mirp_linopy", "solve", str(case), "-o", str(output)]
    megabytes = peak_megabytes([*command, *settings.split()])
    plan = mirp.load_plan(output)
    return {
        **{"instance": case.name, "method": method, "seed": seed, "status": plan.status},
        **{"objective": plan.objective, "bound": plan.bound, "seconds": plan.run["seconds"]},
        **{"first_plan_seconds": plan.run.get("first_plan_seconds"), "megabytes": megabytes},
    }


def peak_megabytes(command: list[str]) -> float:
    """Of the command and its solvers together."""
    peak = 0
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                parent = psutil.Process(process.pid)
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.5)
    return peak / 1e6


def scaling(folder: Path) -> str:
    """The search alone, on `tankers` and on an instance ten times its size."""
    rows = {}
    for name, instance, seconds in (
        ("tankers", mirp.load(folder / "tankers"), 15),
        ("generated", mirp.generate("general", 1, None, **TENFOLD), 60),
    ):
        run = mirp.solve(instance, method="search", threads=2, time_limit=seconds).run
        tanks = int(problem_of(instance).complete(instance).direction.astype(bool).sum())
        rows[name] = {
            "tanks x periods": tanks * int(instance.horizon),
            "vessels": instance.sizes["vessel"],
            "first plan, s": run.get("first_plan_seconds"),
            "µs a move": 2e6 * run["seconds"] / run["moves"],
        }
    return markdown(
        {name: numbers(values, "{:.1f}") for name, values in pd.DataFrame(rows).T.items()}
    )


def table(runs: pd.DataFrame) -> str:
    cases = pd.DataFrame(CASES, index=["time", "reference"]).T
    runs = runs.join(cases, on="instance")
    runs["excess"] = 100 * excess(runs.objective, runs.reference)
    runs["gap"] = 100 * (runs.objective - runs.bound) / runs.objective.abs()
    ours, alone = (runs[runs.method == method].groupby("instance") for method in ("auto", "mip"))
    means = ours.mean(numeric_only=True, skipna=False).reindex(cases.index)
    most = ours.max(numeric_only=True, skipna=False).reindex(cases.index)
    columns = {
        "time": numbers(cases.time, "{:.0f} s"),
        "objective": numbers(means.objective, "{:,.0f}"),
        "reference": numbers(cases.reference, "{:,.0f}"),
        "excess": numbers(means.excess, "{:+.1f} %"),
        "worst seed": numbers(most.excess, "{:+.1f} %"),
        "gap": numbers(most.gap, "{:.1f} %"),
        "first plan": numbers(most.first_plan_seconds, "{:.1f} s"),
        "memory": numbers(most.megabytes, "{:.0f} MB"),
        "`mip`": numbers(alone.objective.mean().reindex(cases.index), "{:,.0f}"),
    }
    return (
        f"{markdown(columns)}\n\nThe mean excess is **{means.excess.mean(skipna=False):+.1f} %**."
    )


if __name__ == "__main__":
    main()
