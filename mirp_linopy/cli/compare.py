"""`mirp compare`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, Verbs


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "compare",
        "List what has become of each call, from one plan to another.",
        "mirp compare monday.nc tuesday.nc -o changes.html",
        output=".csv: the calls; .xlsx: also the costs; .html: also both schedules",
    )
    command.add_argument("old", metavar="OLD", help="a plan.nc")
    command.add_argument("new", metavar="NEW", help="a plan.nc, which may begin on another date")


def run(**options: Any) -> int:
    from mirp_linopy.core.changes import CHANGES

    changes = list(mirp.compare(**options).change)
    print(", ".join(f"{changes.count(change)} {change}" for change in CHANGES))
    print(f"wrote {options['output']}")
    return DONE
