"""HiGHS, on a model file or on a program in memory."""

import pickle
import subprocess
import sys
import time
from contextlib import suppress
from importlib.metadata import version
from math import isfinite, nan
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Event, Thread
from typing import IO, Any

import numpy as np
import polars as pl

from mirp_linopy.core.errors import SolverError
from mirp_linopy.formats.model_file import model_suffix
from mirp_linopy.formats.names import to_lp
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.job import Job, OnUpdate, Outcome

# HiGHS is asked to end this share of its time early, and is killed when the time is up.
MARGIN = 0.02
WORKER = Path(__file__).with_name("highs_worker.py")


def run_highs(job: Job, on_update: OnUpdate | None = None) -> Outcome:
    in_lp = model_suffix(job.model_file) == ".lp"
    columns = to_lp(pl.Series(job.columns)) if in_lp else job.columns
    model = {"file": str(job.model_file), "columns": list(columns), "start": job.start}
    options = _options(job.threads, job.gap, job.seed)
    return _run(model | {"options": options}, job.seconds, job.log, job.stop, on_update)


def solve_program(
    program: Program,
    seconds: float,
    log: Path,
    stop: Event,
    *,
    threads: int = 1,
    gap: float = 0.0,
    seed: int = 0,
    start: np.ndarray | None = None,
    on_update: OnUpdate | None = None,
    **options: Any,
) -> Outcome:
    """Solve a helper model that needs no file. `options` are HiGHS's own."""
    request = {"arrays": program.highs_arrays(), "start": start}
    return _run(
        request | {"options": _options(threads, gap, seed) | options}, seconds, log, stop, on_update
    )


def _options(threads: int, gap: float, seed: int) -> dict[str, Any]:
    return {
        "threads": threads,
        "parallel": "on" if threads > 1 else "off",
        "mip_rel_gap": float(gap),
        "random_seed": seed % 2**31,
    }


def _run(
    request: dict[str, Any], seconds: float, log: Path, stop: Event, on_update: OnUpdate | None
) -> Outcome:
    if seconds <= 0 or stop.is_set():
        return Outcome("stopped", version=version("highspy"))
    deadline = time.monotonic() + seconds
    request = request | {"deadline": time.time() + seconds * (1 - MARGIN)}
    messages: SimpleQueue[Any] = SimpleQueue()
    status: Any = None
    solution, bound, nodes = None, nan, nan
    with log.open("ab") as output:
        # A session of its own keeps Ctrl-C for the caller, which then saves the best plan.
        worker = subprocess.Popen(
            [sys.executable, "-P", str(WORKER)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output,
            start_new_session=True,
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
            if on_update and status != "infeasible":
                on_update(newest, bound)
            # A cluster's SIGTERM reaches the worker too, a moment before or after its caller.
            if waiting[-1] is None and not status and not stop.wait(0.5):
                raise SolverError(
                    f"HiGHS ended without an answer, perhaps for lack of memory. See {log}."
                )
            status = status or ("stopped" if out_of_time or stop.is_set() else None)
    finally:
        worker.kill()
        worker.wait()
        talk.join()
        with suppress(OSError):
            worker.stdin.close()
        worker.stdout.close()
    return Outcome(status, solution, bound, nodes, version("highspy"))


def _converse(ask: IO[bytes], hear: IO[bytes], request: Any, messages: SimpleQueue[Any]) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(request, ask)
        ask.flush()
        while True:
            messages.put(pickle.load(hear))
    messages.put(None)
