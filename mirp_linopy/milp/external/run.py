"""One run of an external solver: its files, its clock and its process."""

import gzip
import shutil
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from mirp_linopy.core.errors import SolverError
from mirp_linopy.core.waiting import run_while
from mirp_linopy.formats.model_file import model_suffix, write_model
from mirp_linopy.formats.names import to_lp
from mirp_linopy.milp.external import guard
from mirp_linopy.milp.job import Job, OnUpdate
from mirp_linopy.milp.logs import append_to
from mirp_linopy.milp.processes import cause_of, start_python

GUARD = Path(guard.__file__)
# A solver is asked to end this share of its time early, to write its answer.
MARGIN = 0.05
# The seconds between the interrupt and the kill, for a solver that saves nothing as it goes.
GRACE = 2.0
SECONDS_BETWEEN_LOOKS = 0.05


class Run:
    """model: the job's program as a file, unpacked and under a name that every solver takes.

    names: its columns as that file spells them.
    """

    def __init__(self, title: str, job: Job, folder: Path, on_update: OnUpdate) -> None:
        self.title, self.job, self.folder, self.on_update = title, job, folder, on_update
        self._deadline = time.monotonic() + job.seconds
        self._output = folder / "output.txt"
        self.model = folder / f"model{model_suffix(job.model_file) if job.model_file else '.mps'}"
        names = job.program.column_names
        self.names = list(to_lp(names) if self.model.suffix == ".lp" else names)
        if job.model_file is None:
            run_while(self._has_time, lambda: write_model(job.program, self.model))
        else:
            opener = gzip.open if job.model_file.suffix.lower() == ".gz" else open
            with opener(job.model_file, "rb") as given, self.model.open("wb") as plain:
                shutil.copyfileobj(given, plain)

    @property
    def seconds(self) -> float:
        """The time limit to give the solver now."""
        return max(self._deadline - time.monotonic() - MARGIN * self.job.seconds, 0.01)

    def execute(
        self,
        command: Sequence[object],
        grace: float = 0,
        look: Callable[[], None] = lambda: None,
        folder: Path | None = None,
    ) -> bool:
        """Run `command` in `folder`, and `look` meanwhile. True if it ended by itself."""
        with self._output.open("wb") as output:
            process = start_python(
                [GUARD, *command], stdout=output, stderr=output, bufsize=0, cwd=folder
            )
        assert process.stdin
        with process, self._output.open("rb") as printed, append_to(self.job.log) as log:

            def pass_on() -> None:
                with suppress(OSError):  # A closed pipe or a full disk must not end the solve.
                    log.write(printed.read())

            try:
                while process.poll() is None and self._has_time():
                    look()
                    pass_on()
                    time.sleep(SECONDS_BETWEEN_LOOKS)
                if (status := process.poll()) is None and grace:
                    with suppress(OSError, subprocess.TimeoutExpired):
                        process.stdin.write(b"!")
                        process.wait(grace)
            finally:
                process.stdin.close()
                process.wait()
                guard.kill_followers(process.pid)  # If it ended first, some may be left.
                pass_on()
        # A cluster's SIGTERM reaches the solver too, a moment before or after its caller.
        if status and not self.job.stop.wait(0.5):
            raise self.failure(cause_of(status))
        return status == 0

    def output(self) -> str:
        """What the solver has printed, from a file that nothing else writes to."""
        return self._output.read_text("utf-8", errors="replace")

    def failure(self, what: str) -> SolverError:
        return SolverError(f"{self.title} {what} See its log, {self.job.log}.")

    def _has_time(self) -> bool:
        return not self.job.stop.is_set() and time.monotonic() < self._deadline
