"""Unsaved edits, kept on disk beside the output until they are saved or discarded."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import ValidationError

from mirp_linopy.board.calls import Calls, Record, in_order
from mirp_linopy.board.case import Case
from mirp_linopy.board.corrections import Cell, differences, with_cells
from mirp_linopy.board.files import Files, Stamp
from mirp_linopy.board.history import Phrase, Version
from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file


class Contents(Record):
    """All the calls, and the `cells` in which the data differ from those in the source."""

    source: str
    source_stamp: Stamp
    calls: Calls
    cells: list[Cell]
    corrections: tuple[Phrase, ...]


class Draft:
    def __init__(self, files: Files) -> None:
        self._files = files
        self.path = files.output.with_name(f"{files.output.name}.draft")

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep other boards away. The system frees the lock if this process is killed."""
        lock = FileLock(f"{self.path}.lock", blocking=False)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self._files.output}: is open on another board. Close that one, or name another "
                "file with -o."
            ) from None
        try:
            yield
        finally:
            with suppress(OSError):  # On Windows, releasing removes it.
                Path(lock.lock_file).unlink()
            lock.release()

    def write(self, version: Version, source: Case) -> None:
        contents = Contents(
            source=self._files.source.name,
            source_stamp=self._files.source_stamp,
            calls=version.calls,
            cells=differences(source, version.case),
            corrections=version.corrections,
        )
        with atomic_file(self.path) as staged:
            staged.write_text(contents.model_dump_json(), "utf-8")

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def offer(self, source: Case) -> tuple[str, Version | None]:
        """What to tell the planner of the draft, and its version if it can be restored."""
        written = datetime.fromtimestamp(self.path.stat().st_mtime)
        words = f"{self.path.name} holds unsaved edits from {written:%d %b %Y, %H:%M}."
        try:
            contents = Contents.model_validate_json(self.path.read_bytes())
        except (ValidationError, OSError):
            return f"{words} It is damaged, and cannot be restored.", None
        if contents.source != self._files.source.name:
            words += f" They were made on {contents.source}, not on this file."
        elif contents.source_stamp != self._files.source_stamp:
            words += f" {contents.source} has changed since then."
        try:
            case = with_cells(source, contents.cells)
            for call in contents.calls:
                case.require_names(call)
        except InputError as error:
            mend = "To keep them, stop the board, and start it on the data that they were made on."
            return f"{words} They do not fit its data: {error}\n{mend}", None
        calls = in_order(contents.calls)
        return words, Version(case, calls, "restore the draft", contents.corrections)
