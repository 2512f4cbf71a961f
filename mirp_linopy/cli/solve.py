"""`mirp solve`"""

import sys
from math import isnan
from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import (
    DONE,
    MODEL,
    NO_FEASIBLE_PLAN,
    SOLVING,
    SPREADS,
    Verbs,
)
from mirp_linopy.core.settings import DEFAULT_PREMIUM

CLEAR_LINE = "\r\033[K"


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "solve",
        "Find a checked plan. Ctrl-C saves the best so far.",
        "mirp solve instance.nc --time-limit 60 -o plan.nc",
        *("instance", *MODEL, *SOLVING, "--start", "--log", *SPREADS),
        output="the plan, a .nc file",
    )
    command.add_argument(
        "--steady", action="store_true", help="find the cheapest plan close to the start plan"
    )
    command.add_argument(
        "--change-cost",
        type=float,
        metavar="C",
        help="what --steady pays for each changed call (default: from the instance)",
    )
    command.add_argument(
        "--freeze",
        type=float,
        metavar="N",
        help="keep the vessel, port and order of the start plan's calls in the first N periods",
    )
    command.add_argument(
        "--robust",
        action="store_true",
        help="trade cost against the expected shortfall under the spreads",
    )
    command.add_argument(
        "--premium",
        type=float,
        metavar="SHARE",
        help=f"the most that --robust may add to the cost (default: {DEFAULT_PREMIUM})",
    )


def run(**options: Any) -> int:
    live = sys.stderr.isatty()
    try:
        plan = mirp.solve(**options, on_progress=_show_progress if live else None)
    finally:
        print(CLEAR_LINE * live, end="", file=sys.stderr)
    for note in plan.notes:
        print(note)
    gap = "" if isnan(plan.gap) else f", gap {plan.gap:.2%}"
    figures = f"objective {_number(plan.objective)}, bound {_number(plan.bound)}{gap}"
    print(f"{plan.status}: {figures}, {plan.run['seconds']:.1f} s")
    if not plan.run.get("output_kept"):
        print(f"wrote {options['output']}")
    return DONE if plan.feasible else NO_FEASIBLE_PLAN


def _show_progress(seconds: float, objective: float, bound: float) -> None:
    line = f"{seconds:6.1f} s   best plan {_number(objective)}   bound {_number(bound)}"
    print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


def _number(value: float) -> str:
    return "none" if isnan(value) else f"{value:.3f}"
