"""`mirp generate`"""

from argparse import SUPPRESS
from typing import Any

import mirp_linopy as mirp
from mirp_linopy.cli.arguments import DONE, PROBLEM_NAMES, Verbs
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.registry import EXAMPLE


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "generate",
        "Make a random instance that has a plan.",
        f"mirp generate {EXAMPLE} --seed 1 --size vessels=5 -o instance.nc",
        "--seed",
        output=".nc, .xlsx, .yaml or a folder of tables",
    )
    command.add_argument("problem", metavar="PROBLEM", help=PROBLEM_NAMES)
    command.add_argument(
        "--shape",
        default=SUPPRESS,
        help="the kind of trade, if there are several: coastal, deep-sea",
    )
    command.add_argument(
        "--size",
        action="append",
        default=[],
        metavar="NAME=N",
        help="such as vessels=5 or horizon=60; repeat for several",
    )


def run(size: list[str], **options: Any) -> int:
    mirp.generate(**options, **dict(map(_size, size)))
    print(f"wrote {options['output']}")
    return DONE


def _size(text: str) -> tuple[str, Any]:
    name, _, value = text.partition("=")
    if not value.strip().isdecimal() or name in ("problem", "seed", "output", "shape"):
        mend = "Use --shape." if name == "shape" else "Write it as vessels=5."
        raise InputError(f'--size "{text}" is not a size. {mend}')
    return name.strip().replace("-", "_"), int(value)
