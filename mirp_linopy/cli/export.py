"""`mirp export`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, MODEL, Verbs


def declare(verbs: Verbs) -> None:
    verbs.add(
        "export",
        "Write the model for any solver.",
        "mirp export instance.nc --horizon 45 -o model.mps",
        *("instance", *MODEL),
        output=".mps or .lp, with .gz if wanted",
    )


def run(**options: Any) -> int:
    size = ", ".join(f"{count:,} {what}" for what, count in mirp.export(**options).items())
    print(f"wrote {options['output']}: {size}")
    return DONE
