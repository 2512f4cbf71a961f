"""The `mirp` command. Each verb is a module that declares its arguments and runs one library call.

Nothing slow is imported until a verb runs.
"""

import logging
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module
from io import TextIOWrapper
from types import ModuleType

from mirp_linopy import __version__
from mirp_linopy.cli.arguments import BAD_INPUT, INTERRUPTED, Verbs
from mirp_linopy.core.errors import MirpError
from mirp_linopy.core.startup import collect_garbage_less

VERBS = (
    "init",
    "generate",
    "distances",
    "export",
    "solve",
    "check",
    "convert",
    "report",
    "board",
    "advance",
    "compare",
    "stress",
)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        collect_garbage_less()
        if isinstance(sys.stdout, TextIOWrapper):  # Redirected on Windows, it lacks most letters.
            sys.stdout.reconfigure(errors="backslashreplace")
    options = vars(make_parser().parse_args(arguments))
    logging.basicConfig(format="note: %(message)s")
    try:
        return _module(options.pop("verb")).run(**options)
    except MirpError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except OSError as error:
        place = error.filename or "mirp"
        print(f"{place}: {error.strerror}. Check the path and its permissions.", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def make_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="mirp",
        description="Maritime inventory routing: which ship goes where, when, and with how much.",
        epilog="Exit status: 0 done; 1 no feasible plan; 2 bad input or usage.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mirp-linopy {__version__}")
    verbs = Verbs(parser.add_subparsers(dest="verb", required=True, metavar="VERB"))
    for verb in VERBS:
        _module(verb).declare(verbs)
    return parser


def _module(verb: str) -> ModuleType:
    return import_module(f"{__name__}.{verb}")
