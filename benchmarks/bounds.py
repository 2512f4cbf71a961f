"""The Lagrangian bound alone on MIRPLib, against the best known plan. Updates bounds.csv.

python benchmarks/bounds.py --group 1 --horizon 45 --seconds 180
"""

import argparse
import os
import time
from pathlib import Path

import pandas as pd

import mirp_linopy as mirp
from mirp_linopy.bounds.lagrangian.tree import Tree
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.recipes import RECIPES

HERE = Path(__file__).parent
TABLE, KEYS = HERE / "bounds.csv", ["group", "horizon", "instance"]
MIRPLIB = Path(os.environ["MIRPLIB_DIR"])


def measure(folder: Path, horizon: int, seconds: float) -> dict[str, float]:
    """In seconds of CPU time. The tree is told the best known cost, as the search would tell it."""
    case, runs = (folder.name, horizon), pd.read_csv(HERE / "runs.csv")
    published = pd.read_csv(MIRPLIB / "best_known.csv").set_index(["instance", "horizon"]).loc[case]
    ours = runs.groupby(["instance", "horizon"]).objective.min().loc[case]
    best, instance = min(ours, published.objective), mirp.load(folder, horizon=horizon)
    problem = problem_of(instance)
    decompose = RECIPES[problem.name].decomposition
    decomposition = decompose(problem.complete(instance)) if decompose else None
    assert decomposition
    tree, began = Tree(decomposition, lambda: best), time.process_time()
    for bound in tree.bounds():  # noqa: B007
        if time.process_time() - began > seconds:
            break
    return {
        "seconds": round(time.process_time() - began),
        "branchings": tree.branchings,
        "bound": round(bound, 2),
        "best": best,
        "published_bound": published.bound,
    }


def summary(table: pd.DataFrame) -> pd.DataFrame:
    gap = 100 * (table.best - table.bound) / table.best.abs()
    judged = table.assign(gap=gap, tighter=table.bound > table.published_bound - 1)
    return judged.groupby(KEYS[:2]).agg(
        cases=("gap", "size"),
        seconds=("seconds", "max"),
        mean_gap=("gap", "mean"),
        worst_gap=("gap", "max"),
        as_tight_as_published=("tighter", "sum"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group", type=int, required=True)
    parser.add_argument("--horizon", type=int, required=True)
    parser.add_argument("--seconds", type=float, default=180)
    parser.add_argument("--only", default="*", help="a pattern for the instances' names")
    options = parser.parse_args()
    for folder in sorted((MIRPLIB / f"group{options.group}").glob(options.only)):
        row = dict(zip(KEYS, (options.group, options.horizon, folder.name), strict=True))
        row |= measure(folder, options.horizon, options.seconds)
        print(row, flush=True)
        before = [pd.read_csv(TABLE)] if TABLE.exists() else []
        table = pd.concat([*before, pd.DataFrame([row])]).drop_duplicates(KEYS, keep="last")
        table.sort_values(KEYS).to_csv(TABLE, index=False)
    print(summary(pd.read_csv(TABLE)).round(2))


if __name__ == "__main__":
    main()
