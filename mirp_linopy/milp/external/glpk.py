"""GLPK, through the `glpsol` command. It has one thread, and takes no start."""

import re
from contextlib import suppress
from math import ceil, nan
from pathlib import Path

import numpy as np

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.solutions.listing import NUMBER, parse_listing
from mirp_linopy.milp.external.run import Run
from mirp_linopy.milp.job import Outcome

# GLPK drops a node whose bound is within this share of its best objective.
PRUNING = 1e-7
MOST_SECONDS = 2_000_000  # Its clock counts milliseconds in 32 bits.


def solve(run: Run) -> Outcome:
    job, problem, final = run.job, run.folder / "problem.glp", run.folder / "final.txt"
    solution, objective, seen = None, nan, 0
    order: list[int] = []

    def take(file: Path) -> bool:
        """Its solutions with all digits have no names. Its own copy of the model has them."""
        nonlocal solution, objective
        with suppress(InputError, OSError):
            listing = parse_listing(file.read_text(), file)
            if not order:
                numbers = re.findall(r"^n j (\d+) (\S+)", problem.read_text(), re.M)
                position = {name: int(number) - 1 for number, name in numbers}
                order.extend(position[name] for name in run.names)
            solution, objective = np.array(list(listing.values.values()))[order], listing.objective
            return True
        return False

    def look() -> None:
        nonlocal seen
        saved = {int(file.stem): file for file in run.folder.glob("*.found")}
        # The newest may be half written.
        for number in sorted(saved, reverse=True)[:2]:
            if number > seen and take(saved[number]):
                seen = number
                run.on_update(solution, nan)
        for number in saved:
            if number <= seen:
                with suppress(PermissionError):  # On Windows, until GLPK has closed it.
                    saved[number].unlink()

    command: list[object] = ["glpsol", "--lp" if run.model.suffix == ".lp" else "--freemps"]
    command += [run.model, "--tmlim", min(ceil(run.seconds), MOST_SECONDS), "--mipgap", job.gap]
    command += ["--wglp", problem, "--save", run.folder / "*.found", "--write", final]
    ended = run.execute(command, look=look)
    if not take(final):
        look()

    log = run.output()
    version = "".join(re.findall(r"Solver,? v?(\S+)", log)[:1])
    progress = re.findall(rf">= +({NUMBER}|tree is empty) .*; (\d+)\)", log)
    nodes = float(progress[-1][1]) if progress else nan
    if ended and re.search("HAS NO (PRIMAL|INTEGER) FEASIBLE SOLUTION", log):
        return Outcome("infeasible", nodes=nodes, version=version)
    complete = ended and solution is not None and "INTEGER OPTIMAL SOLUTION FOUND" in log
    bounds = [float(bound) for bound, _ in progress if bound != "tree is empty"]
    bound = objective if complete else bounds[-1] if bounds else nan
    optimal = complete or (ended and "MIP GAP TOLERANCE REACHED" in log)
    bound -= PRUNING * (1 + abs(bound))
    return Outcome("optimal" if optimal else "stopped", solution, bound, nodes, version)
