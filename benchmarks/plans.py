"""Write our best plan for each MIRPLib case as a solution of the library's own model.

python benchmarks/plans.py FOLDER [--only "*V7a_t45"]
"""

import argparse
from pathlib import Path

from library import PLANS, load

import mirp_linopy as mirp


def keep(plan: mirp.Plan) -> None:
    """In `PLANS`, unless the one there is as good."""
    path = PLANS / f"{plan.instance.attrs['name']}_t{int(plan.instance.horizon)}.csv"
    if plan.feasible and not (
        path.exists() and mirp.check(plan.instance, path).objective <= plan.objective
    ):
        mirp.convert(plan, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for NAME_tHORIZON")
    options = parser.parse_args()
    for path in sorted(PLANS.glob(f"{options.only}.csv")):
        name, horizon = path.stem.rsplit("_t", 1)
        verdict = mirp.check(load(name, int(horizon)), path)
        mirp.convert(verdict, options.folder / f"{path.stem}.sol")
        print(f"{path.stem}.sol {verdict.objective:.2f}", flush=True)


if __name__ == "__main__":
    main()
