"""`mirp board`"""

from pathlib import Path

from mirp_linopy.cli.arguments import DONE, Verbs
from mirp_linopy.core.paths import user_path


def declare(verbs: Verbs) -> None:
    command = verbs.add(
        "board",
        "Edit a plan in the browser, and see the tanks react.",
        "mirp board plan.nc",
    )
    command.add_argument("file", type=user_path, metavar="FILE", help="a plan.nc, or an instance")
    command.add_argument(
        "-o",
        "--output",
        type=user_path,
        metavar="PLAN",
        help="where Save writes (default: FILE if it is a plan, and otherwise plan.nc)",
    )
    command.add_argument("--port", type=int, default=0, metavar="N", help="default: a free one")
    command.add_argument("--no-browser", action="store_true", help="only print the address")


def run(file: Path, output: Path | None, port: int, no_browser: bool) -> int:
    from mirp_linopy.board.server import serve

    serve(file, output, port, browser=not no_browser)
    return DONE
