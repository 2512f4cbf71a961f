"""What a solve has to tell: notes for the planner, facts for the record, and solvers' output."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mirp_linopy.core.errors import InputError, MirpError
from mirp_linopy.milp.logs import append_to


@dataclass
class RunLog:
    file: Path
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    @contextmanager
    def skipping_failure(self) -> Iterator[None]:
        """For a step that the solve can do without, and that must not cost it its plan."""
        try:
            yield
        except (MirpError, MemoryError) as error:
            self.note(f"A step was skipped: {str(error) or 'there was too little memory for it.'}")


@contextmanager
def open_log(path: Path | None) -> Iterator[RunLog]:
    """Solvers write to `path`, or to a temporary file that stays if it may explain an error."""
    if path:
        try:
            held = append_to(path)
        except OSError as error:
            raise InputError(
                f"{path}: cannot be written ({error.strerror}). Name another log."
            ) from error
        with held:  # The reader of a named pipe would leave when the first solver closes it.
            yield RunLog(path)
        return
    with tempfile.NamedTemporaryFile(prefix="mirp-solver-", suffix=".log", delete=False) as file:
        log = RunLog(Path(file.name))
    try:
        yield log
    except InputError:
        _discard(log.file)
        raise
    if not any(file.name in note for note in log.notes):
        _discard(log.file)


def _discard(file: Path) -> None:
    with suppress(PermissionError):  # On Windows, a solver that is being killed still holds it.
        file.unlink()
