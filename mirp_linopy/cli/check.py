"""`mirp check`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, MODEL, NO_FEASIBLE_PLAN, Verbs

MOST_VIOLATIONS_SHOWN = 50


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "check",
        "Replay a plan, and give its cost or the rules it breaks.",
        "mirp check instance.nc model.sol -o plan.nc",
        *("instance", *MODEL),
    )
    command.add_argument(
        "plan", metavar="PLAN", help="a .nc file, port calls (.csv, .xlsx) or a solver's solution"
    )
    command.add_argument("-o", "--output", metavar="FILE", help="save the plan with its verdict")


def run(**options: Any) -> int:
    verdict = mirp.check(**options)
    if verdict.feasible:
        print(f"feasible: objective {verdict.objective:.3f}")
        for component, cost in verdict.costs.items():
            print(f"  {component:<16}{cost + 0.0:>18.3f}")
        return DONE
    print(f"not feasible: {len(verdict.violations)} broken")
    for violation in verdict.violations[:MOST_VIOLATIONS_SHOWN]:
        print(f"  {violation}")
    if len(verdict.violations) > MOST_VIOLATIONS_SHOWN:
        print("  ... add `-o plan.nc` and run `mirp report` to see them all.")
    return NO_FEASIBLE_PLAN
