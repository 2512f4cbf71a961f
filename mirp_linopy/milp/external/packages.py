"""SCIP, Gurobi and CPLEX, through their Python packages in worker.py."""

import pickle
import sys
import time
from contextlib import suppress
from dataclasses import replace
from math import nan
from pathlib import Path

import numpy as np

from mirp_linopy.milp.external.run import Run
from mirp_linopy.milp.job import Outcome

WORKER = Path(__file__).with_name("worker.py")


def solve(name: str, run: Run) -> Outcome:
    job, outcome, taken = run.job, Outcome("stopped"), ""
    request = {
        "model": str(run.model),
        "names": run.names,
        "start": None if job.start is None else job.start.tolist(),
        "deadline": time.time() + run.seconds,
        "threads": job.threads,
        "gap": float(job.gap),
        "seed": job.seed,
    }
    (run.folder / "request").write_bytes(pickle.dumps(request))

    def look() -> None:
        nonlocal outcome, taken
        # Each answer has a name of its own, as Windows replaces no file that is being read.
        answers = sorted(run.folder.glob("*.answer"))
        if not answers or answers[-1].name <= taken:
            return
        fields, taken = pickle.loads(answers[-1].read_bytes()), answers[-1].name
        for answer in answers:
            with suppress(PermissionError):
                answer.unlink()
        if reason := fields.get("unlicensed"):
            raise run.failure(
                f'has no licence for this model: "{" ".join(reason.split())}" '
                "Install a full licence, or choose highs or scip."
            )
        known, outcome = outcome.solution, Outcome(**fields)
        if outcome.status == "infeasible":
            outcome = replace(outcome, bound=nan)
            return
        if outcome.solution is not None:
            outcome = replace(outcome, solution=np.array(outcome.solution))
        found = outcome.solution
        same = found is None or (known is not None and np.array_equal(known, found))
        run.on_update(None if same else found, outcome.bound)

    run.execute([sys.executable, "-P", "-u", WORKER, name, run.folder], look=look)
    look()
    return outcome
