"""COIN-OR's CBC, through the `cbc` command."""

import re
import shutil
import time
from math import isfinite, nan
from pathlib import Path

import numpy as np

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.solutions.listing import NUMBER, NoSolutionError, parse_listing
from mirp_linopy.milp.external.run import GRACE, Run
from mirp_linopy.milp.job import Outcome

# CBC takes a solution as better only by this much, and logs bounds with this relative error.
INCREMENT = 1e-7
ROUNDING = 1e-7


def solve(run: Run) -> Outcome:
    job, listed, exact = run.job, run.folder / "solution.txt", run.folder / "solution.bin"
    seed = job.seed % (2**31 - 1) + 1  # 0 would mean the time of day.
    command: list[object] = [Path(shutil.which("cbc") or "cbc").absolute(), "-import", run.model]
    if job.start is not None:
        start = run.folder / "start.txt"
        entries = enumerate(zip(run.names, job.start, strict=True))
        start.write_text("".join(f"{at} {name} {value:.15g}\n" for at, (name, value) in entries))
        command += ["-mipStart", start]
    seconds, began = run.seconds, time.monotonic()
    command += ["-timeMode", "elapsed", "-seconds", seconds, "-ratioGap", job.gap]
    command += ["-threads", min(job.threads, 99)] * (job.threads > 1)  # From 100 on it is a mode.
    command += ["-increment", INCREMENT, "-randomSeed", seed, "-randomCbcSeed", seed, "-solve"]
    command += ["-printingOptions", "all", "-solution", listed]
    command += ["-saveSolution", exact.name]  # This option does not know Windows' drive letters.
    ended = run.execute(command, GRACE, folder=run.folder)
    # When time runs out in preprocessing, CBC calls the model infeasible.
    in_time = ended and time.monotonic() - began < seconds

    log = run.output()
    version = "".join(re.findall(r"Version: (\S+)", log)[:1])
    nodes = _last(r"Enumerated nodes:", log)
    bound = _last(r"Cbc0005I Partial search .*\(best possible", log)
    bound -= ROUNDING * abs(bound)
    try:
        text = listed.read_text()
        listing = parse_listing(text, listed)
        solution = _exact_values(run, list(listing.values), exact)
    except NoSolutionError:
        if in_time and re.match("Infeasible|Integer infeasible", text):
            return Outcome("infeasible", nodes=nodes, version=version)
        return Outcome("stopped", None, bound, nodes, version)
    except (InputError, OSError, KeyError, ValueError):
        if ended:
            raise run.failure("ended without an answer. Choose another solver.") from None
        return Outcome("stopped", None, bound, nodes, version)
    if not (in_time and text.startswith("Optimal")):
        return Outcome("stopped", solution, bound, nodes, version)
    bound = listing.objective - _gap_left(log, listing.objective, job.gap) - INCREMENT
    return Outcome("optimal", solution, bound, nodes, version)


def _gap_left(log: str, objective: float, allowed: float) -> float:
    """CBC also says "Optimal" within the `allowed` gap, so a gap that it does not state is that."""
    stated = _last(r"Cbc0011I Exiting as integer gap of", log)
    if isfinite(stated):
        return stated * (1 + ROUNDING)
    completed = "Cbc0001I Search completed" in log and "Cbc0011I" not in log
    return 0.0 if completed else abs(objective) * allowed / (1 - allowed)


def _exact_values(run: Run, names: list[str], saved: Path) -> np.ndarray:
    """The text has eight digits. The binary file ends with all values, then all reduced costs."""
    content = saved.read_bytes()
    rows, columns = np.frombuffer(content, np.intc, 2).tolist()
    values = np.frombuffer(content, float, columns, offset=16 + 16 * rows)
    by_name = dict(zip(names, values, strict=True))
    return np.array([by_name[name] for name in run.names])


def _last(label: str, log: str) -> float:
    found = re.findall(rf"{label} +({NUMBER})", log)
    return float(found[-1]) if found and abs(float(found[-1])) < 1e19 else nan
