"""Time `stress`, and measure what robust plans cost and save, for docs/benchmarks.md.

python benchmarks/robust.py CASES_FOLDER [--only NAME ...] [--premiums 0.01 0.03] [--seeds 0]

Each solve replaces its row in robust.csv as it ends, and leaves its plan in results/robust.
"""

import argparse
import time
from pathlib import Path

import pandas as pd
from tables import markdown, numbers

import mirp_linopy as mirp

RUNS, RESULTS = Path(__file__).with_suffix(".csv"), Path("results/robust")
RUN = ["instance", "premium", "seed"]
SECONDS = {"tankers-small": 20, "tankers": 30, "tankers-large": 60, "cement": 30}
THREADS = 2
PLAIN = -1.0  # In place of a premium.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="*", choices=SECONDS, default=list(SECONDS))
    parser.add_argument("--premiums", type=float, nargs="*", default=[0.01, 0.03])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    for seed in options.seeds:
        for name in options.only:
            for premium in (PLAIN, *options.premiums):
                row = pd.DataFrame([measure(options.folder / name, premium, seed)])
                runs = pd.concat([pd.read_csv(RUNS), row]) if RUNS.exists() else row
                runs = runs.drop_duplicates(RUN, keep="last").sort_values(RUN)
                runs.to_csv(RUNS, index=False, float_format="%.3f")
    print(table(pd.read_csv(RUNS)))


def measure(case: Path, premium: float, seed: int) -> dict[str, object]:
    plan = mirp.solve(
        case,
        RESULTS / f"{case.name}-{'plain' if premium == PLAIN else premium}-{seed}.nc",
        time_limit=SECONDS[case.name],
        threads=THREADS,
        seed=seed,
        robust=premium != PLAIN,
        premium=None if premium == PLAIN else premium,
    )
    mirp.stress(plan, runs=1)  # Compiles the replay.
    clock, processor = time.perf_counter(), time.process_time()
    # A robust solve never sees the runs of any seed that `stress` takes.
    risks = mirp.stress(plan, runs=1_000, seed=seed, threads=THREADS)
    return {
        **{"instance": case.name, "premium": premium, "seed": seed},
        "stress_seconds": time.perf_counter() - clock,
        "stress_cpu_seconds": time.process_time() - processor,
        "seconds": plan.run["seconds"],
        "objective": plan.objective,
        "expected_cost": float(risks.cost.mean()),
        "shortfall": float(risks.shortfall.mean()),
        "shortfall_error": float(risks.shortfall.std()) / 1_000**0.5,
        "misses": float(risks.miss_chance.sum()),
    }


def table(runs: pd.DataFrame) -> str:
    """Means over the seeds. The last column is against the longer plain solves of general.py."""
    means = runs.groupby(["premium", "instance"]).mean()
    plain = means.loc[PLAIN].reindex(SECONDS).dropna(how="all")
    longer = pd.read_csv(RUNS.with_name("general.csv")).query("method == 'auto'")
    columns = {
        "time": numbers(pd.Series(SECONDS).reindex(plain.index), "{:.0f} s"),
        "1,000 runs, CPU": numbers(plain.stress_cpu_seconds, "{:.1f} s"),
        "plain cost": numbers(plain.objective, "{:,.0f}"),
        "plain shortfall": numbers(plain.shortfall, "{:,.0f}"),
    }
    for premium in sorted({*runs.premium} - {PLAIN}):
        own, name = means.loc[premium].reindex(plain.index), f"premium {premium:g}"
        columns[f"{name}: cost"] = _change(own.objective, plain.objective, "{:+.1f} %")
        columns[f"{name}: shortfall"] = _change(own.shortfall, plain.shortfall, "{:+.0f} %")
    if {*runs.premium} - {PLAIN}:
        best = longer.groupby("instance").objective.mean().reindex(plain.index)
        columns[f"{name}: cost over longer solves"] = _change(own.objective, best, "{:+.1f} %")
    return markdown(columns)


def _change(new: pd.Series, old: pd.Series, form: str) -> pd.Series:
    return numbers(100 * (new / old - 1), form)


if __name__ == "__main__":
    main()
