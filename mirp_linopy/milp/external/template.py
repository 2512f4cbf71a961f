"""A command of the user's own. Its solution is checked, and nothing that it claims is believed."""

import logging
import re
import shlex
import shutil

import numpy as np

from mirp_linopy.core import paths
from mirp_linopy.core.errors import InputError, SolverError, suggest
from mirp_linopy.formats.solutions.files import value_lines
from mirp_linopy.formats.solutions.listing import Listing, NoSolutionError, parse_listing
from mirp_linopy.formats.solutions.matching import by_column
from mirp_linopy.formats.text import read_text
from mirp_linopy.milp.external.run import GRACE, Run
from mirp_linopy.milp.job import Outcome

PLACEHOLDER = re.compile(r"\{([\w-]+)\}")
REQUIRED = ("model", "solution")
PLACEHOLDERS = (*REQUIRED, "time_limit", "threads", "gap", "seed", "start")

logger = logging.getLogger(__name__)


def words_of(template: str) -> list[str]:
    """Split before anything is filled in, so that no path can add an argument."""
    place = f"solver command `{template}`"
    try:
        words = _split(template)
    except ValueError as error:
        raise InputError(
            f"{place}: cannot be split into words ({error}). Pair its quotes."
        ) from None
    used = PLACEHOLDER.findall(template)
    faults = [
        f"{place}: {{{name}}} is not a placeholder. {suggest(name, PLACEHOLDERS)}"
        for name in used
        if name not in PLACEHOLDERS
    ]
    faults += [
        f"{place}: lacks {{{name}}}. Put it where the {name} file is named."
        for name in REQUIRED
        if name not in used
    ]
    if faults:
        raise InputError(*faults)
    program, *arguments = words
    return [str(paths.user_path(program)) if program.startswith("~") else program, *arguments]


def _split(template: str) -> list[str]:
    """At spaces outside quotes. On Windows a backslash belongs to a path, and escapes nothing."""
    words = shlex.shlex(template, posix=True)
    words.whitespace_split, words.commenters = True, ""
    words.escape = "" if paths.on_windows() else words.escape
    return list(words)


def require_program(template: str) -> None:
    if not shutil.which(program := words_of(template)[0]):
        raise SolverError(
            f'solver command `{template}`: "{program}" is not a program that can be run. '
            "Put it on the PATH, or give its full path."
        )


def solve(template: str, run: Run) -> Outcome:
    job, solution, start = run.job, run.folder / "solution.sol", run.folder / "start.sol"
    start.write_text("" if job.start is None else value_lines(run.names, job.start))
    values = {
        "model": run.model,
        "solution": solution,
        "time_limit": max(int(run.seconds), 1),
        "threads": job.threads,
        "gap": job.gap,
        "seed": job.seed,
        "start": start,
    }
    words = [
        PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in words_of(template)
    ]
    ended = run.execute(words, GRACE)
    if not solution.is_file() or not solution.stat().st_size:
        logger.warning("%s wrote no solution.", run.title)
        return Outcome("stopped")
    try:
        return Outcome("stopped", _solution(run, parse_listing(read_text(solution), solution)))
    except InputError as error:
        if isinstance(error, NoSolutionError) or not ended:
            return Outcome("stopped")
        fault = str(error).replace(str(solution), "{solution}")
        raise run.failure(f"wrote a file that cannot be used. {fault}") from None


def _solution(run: Run, listing: Listing) -> np.ndarray:
    if not listing.named:
        if run.model.suffix != ".mps" or len(listing.values) != len(run.names):
            raise listing.fault("has no names. Have glpsol write them, with -o in place of -w.")
        return np.array(list(listing.values.values()))
    values, others = by_column(listing, run.job.program.column_names.to_list())
    if others:
        raise listing.fault(
            f"{next(iter(others))[:80]} is no column of the model. Have the solver keep the names."
        )
    return np.nan_to_num(values)
