"""`mirp report`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, Verbs


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "report",
        "Write one HTML page about one plan or many.",
        "mirp report plan.nc -o report.html",
        output="an .html file",
    )
    command.add_argument("plans", nargs="+", metavar="PLAN", help="plan.nc files")


def run(**options: Any) -> int:
    mirp.report(**options)
    print(f"wrote {options['output']}")
    return DONE
