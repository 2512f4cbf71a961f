"""One run of an external solver: its files, its clock and its process."""

import gzip
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl

from mirp_linopy.core.errors import SolverError
from mirp_linopy.formats.model_file import model_suffix
from mirp_linopy.formats.names import to_lp
from mirp_linopy.milp.job import Job, OnUpdate

GUARD = Path(__file__).with_name("guard.py")
# A solver is asked to end this share of its time early, to write its answer.
MARGIN = 0.05
# The seconds between the interrupt and the kill, for a solver that saves nothing as it goes.
GRACE = 2.0
SECONDS_BETWEEN_LOOKS = 0.05


class Run:
    """model: the job's file, unpacked and under a name that every solver takes.

    names: the job's columns as that file spells them.
    """

    def __init__(self, title: str, job: Job, folder: Path, on_update: OnUpdate | None) -> None:
        self.title, self.job, self.folder = title, job, folder
        self.on_update: OnUpdate = on_update or (lambda solution, bound: None)
        self._deadline = time.monotonic() + job.seconds
        self._log_begins = 0
        self.model = folder / f"model{model_suffix(job.model_file)}"
        in_lp = self.model.suffix == ".lp"
        self.names = list(to_lp(pl.Series(job.columns)) if in_lp else job.columns)
        if job.model_file.suffix.lower() == ".gz":
            with gzip.open(job.model_file) as packed, self.model.open("wb") as plain:
                shutil.copyfileobj(packed, plain)
        else:
            self.model.symlink_to(job.model_file.resolve())

    @property
    def seconds(self) -> float:
        """The time limit to give the solver now."""
        return max(self._deadline - time.monotonic() - MARGIN * self.job.seconds, 0.01)

    def execute(
        self, command: Sequence[object], grace: float = 0, look: Callable[[], None] = lambda: None
    ) -> bool:
        """Run `command`, and `look` at its files meanwhile. True if it ended by itself."""
        with self.job.log.open("ab") as log:
            self._log_begins = log.tell()
            # A session of its own keeps Ctrl-C for the caller, which then saves the best plan.
            guard = subprocess.Popen(
                [sys.executable, "-I", "-S", str(GUARD), *map(str, command)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        with guard:
            try:
                status = self._wait(guard, look)
                if status is None and grace:
                    _signal(guard, signal.SIGINT)
                    with suppress(subprocess.TimeoutExpired):
                        guard.wait(grace)
            finally:
                _signal(guard, signal.SIGKILL)
        # A cluster's SIGTERM reaches the solver too, a moment before or after its caller.
        if status and not self.job.stop.wait(0.5):
            raise self.failure(_cause(status))
        return status == 0

    def output(self) -> str:
        """What the solver has printed."""
        with self.job.log.open("rb") as log:
            log.seek(self._log_begins)
            return log.read().decode(errors="replace")

    def failure(self, what: str) -> SolverError:
        return SolverError(f"{self.title} {what} See its log, {self.job.log}.")

    def _wait(self, guard: subprocess.Popen[bytes], look: Callable[[], None]) -> int | None:
        while guard.poll() is None and not self.job.stop.is_set():
            if time.monotonic() > self._deadline:
                break
            look()
            time.sleep(SECONDS_BETWEEN_LOOKS)
        return guard.poll()


def _signal(guard: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(guard.pid, number)


def _cause(status: int) -> str:
    if status in (-signal.SIGKILL, 128 + signal.SIGKILL):
        return "was killed, perhaps for lack of memory. Give it more, or shorten the horizon."
    how = f"crashed with signal {status - 128}" if status > 128 else f"failed with status {status}"
    return f"{how}. Mend what it reports, or choose another solver."
