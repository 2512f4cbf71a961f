"""`mirp convert`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, INSTANCE_FORMATS, MODEL, Verbs


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "convert",
        "Write an instance or a plan in another format.",
        "mirp convert plan.nc plan.xlsx",
        *MODEL,
    )
    command.add_argument("source", metavar="SOURCE", help=f"a plan.nc, or {INSTANCE_FORMATS}")
    command.add_argument(
        "target",
        metavar="TARGET",
        help="instance: .nc .xlsx .yaml or a folder; plan: .csv .xlsx .sol",
    )
    command.add_argument(
        "--format", choices=("tables", "mirplib"), help="what a folder is to hold (default: tables)"
    )


def run(**options: Any) -> int:
    mirp.convert(**options)
    print(f"wrote {options['target']}")
    return DONE
