"""`mirp stress`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, SPREADS, Verbs
from mirp_linopy.core.settings import DEFAULT_RUNS


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "stress",
        "Replay a plan under random leg times, port delays and rates.",
        "mirp stress plan.nc --delay-spread 6 -o risks.html",
        *("--seed", "--threads", *SPREADS),
        output="a .csv, .nc or .html file",
    )
    command.add_argument("plan", metavar="PLAN", help="a plan.nc")
    command.add_argument(
        "--runs", type=int, default=DEFAULT_RUNS, metavar="N", help=f"default: {DEFAULT_RUNS}"
    )


def run(**options: Any) -> int:
    risks = mirp.stress(**options)
    shortfall, cost = risks.shortfall.values, risks.cost.values
    print(
        f"{len(cost)} run{'s' * (len(cost) != 1)}: a shortfall in {(shortfall > 0).mean():.1%}, "
        f"expected shortfall {shortfall.mean():.3f}, expected cost {cost.mean():.3f}"
    )
    print(f"wrote {options['output']}")
    return DONE
