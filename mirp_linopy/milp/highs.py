"""HiGHS, on a program in memory."""

import os
import pickle
import subprocess
import time
from contextlib import suppress
from importlib.metadata import version
from math import isfinite, nan
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any

from mirp_linopy.core.errors import SolverError
from mirp_linopy.milp.job import Job, OnUpdate, Outcome
from mirp_linopy.milp.logs import append_to
from mirp_linopy.milp.processes import cause_of, start_python

# HiGHS is asked to end this share of its time early, and is killed when the time is up.
MARGIN = 0.02
WORKER = Path(__file__).with_name("highs_worker.py")


def run_highs(job: Job, on_update: OnUpdate) -> Outcome:
    log, stop, deadline = job.log, job.stop, time.monotonic() + job.seconds
    options = {
        "threads": job.threads,
        "parallel": "on" if job.threads > 1 else "off",
        "mip_rel_gap": float(job.gap),
        "mip_abs_gap": 0.0,
        "random_seed": job.seed % 2**31,
    }
    request = {
        "arrays": job.program.highs_arrays(),
        "start": job.start,
        "options": options | dict(job.highs_options),
        "deadline": time.time() + job.seconds * (1 - MARGIN),
    }
    messages: SimpleQueue[Any] = SimpleQueue()
    status: Any = None
    solution, bound, nodes = None, nan, nan
    with append_to(log) as output:
        worker = start_python(
            [WORKER],
            stdout=subprocess.PIPE,
            stderr=output,
            # numpy's idle threads would take more time than a small solve.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    assert worker.stdin and worker.stdout
    talk = Thread(
        target=_converse, args=(worker.stdin, worker.stdout, request, messages), daemon=True
    )
    talk.start()
    try:
        while not status:
            out_of_time = stop.is_set() or time.monotonic() > deadline
            try:
                waiting = [messages.get(timeout=0 if out_of_time else 0.05)]
            except Empty:
                status = "stopped" if out_of_time else None
                continue
            # Checking a plan takes time, so only the newest of those waiting is passed on.
            waiting += [messages.get() for _ in range(messages.qsize())]
            newest = None
            for status, found, proven, nodes in filter(None, waiting):  # noqa: B007
                newest = newest if found is None else found
                bound = proven if isfinite(proven) else bound
            solution = solution if newest is None else newest
            if status in (None, "optimal", "stopped"):
                on_update(newest, bound)
            # A cluster's SIGTERM reaches the worker too, a moment before or after its caller.
            if waiting[-1] is None and not status and not stop.wait(0.5):
                raise SolverError(f"HiGHS {cause_of(worker.wait())} See its log, {log}.")
            status = status or ("stopped" if out_of_time or stop.is_set() else None)
    finally:
        worker.kill()
        worker.wait()
        talk.join()
        with suppress(OSError):
            worker.stdin.close()
        worker.stdout.close()
    if status not in ("optimal", "stopped", "infeasible"):
        doubt = f'HiGHS ended with the status "{status}"'
        return Outcome("stopped", solution, nan, nodes, version("highspy"), doubt)
    return Outcome(status, solution, bound, nodes, version("highspy"))


def _converse(ask: IO[bytes], hear: IO[bytes], request: Any, messages: SimpleQueue[Any]) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(request, ask)
        ask.flush()
        while True:
            messages.put(pickle.load(hear))
    messages.put(None)
