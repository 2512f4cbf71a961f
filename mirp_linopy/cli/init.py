"""`mirp init`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, PROBLEM_NAMES, Verbs
from mirp_linopy.core.registry import EXAMPLE


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "init", "Make a workspace for Snakemake.", f"mirp init study --problem {EXAMPLE}"
    )
    command.add_argument(
        "folder", nargs="?", default=".", metavar="DIR", help="default: this folder"
    )
    command.add_argument(
        "--problem", metavar="P", help=f"add a filled-in workbook of {PROBLEM_NAMES}"
    )


def run(**options: Any) -> int:
    for path in mirp.init(**options):
        print(f"wrote {path}")
    return DONE
