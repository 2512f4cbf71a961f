"""`mirp distances`"""

from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, INSTANCE_FORMATS, Verbs


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "distances",
        "Write the distances between ports, estimated by sea where they are not given.",
        "mirp distances ports.csv -o legs.csv",
        output="a .csv file of port, to_port and distance in km",
    )
    command.add_argument(
        "source",
        metavar="SOURCE",
        help=f"a table of port, latitude and longitude, or an instance: {INSTANCE_FORMATS}",
    )
    command.add_argument(
        "--avoid",
        action="append",
        metavar="PASSAGES",
        help="canals and straits to close, as suez,panama (default: the setting avoid)",
    )


def run(**options: Any) -> int:
    mirp.distances(**options)
    print(f"wrote {options['output']}")
    return DONE
