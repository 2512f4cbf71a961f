"""Outputs that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from tenacity import Retrying, retry_if_exception_type, stop_after_attempt, wait_exponential

from mirp_linopy.core import paths
from mirp_linopy.core.errors import InputError

IN_USE = "is open in another program, or is read-only"
# Windows moves no file that is open, and a virus scanner opens each new one for a moment.
PATIENTLY = Retrying(
    retry=retry_if_exception_type(PermissionError),
    wait=wait_exponential(0.02),
    stop=stop_after_attempt(7),
    reraise=True,
)


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """A path, with the name of `target`, whose file replaces `target` if the block succeeds."""
    with _staging(target) as staged:
        yield staged
        _flush(staged)
        try:
            move(staged, target)
        except PermissionError:
            if not target.is_file():
                raise
            raise InputError(f"{target}: {IN_USE}. {_set_aside(staged, target)}") from None


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """An empty folder that becomes `target` if the block succeeds. Nothing is overwritten."""
    _require_file_name(target)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target}: already exists. Remove it, or choose another name.")
    with _staging(target := target.resolve()) as staged:
        staged.mkdir()
        yield staged
        for file in staged.rglob("*"):
            if file.is_file():
                _flush(file)
        if target != Path.cwd().resolve():
            with suppress(OSError):
                target.rmdir()  # Windows replaces no folder, not even an empty one.
        if target.exists():  # A program is in it, so it has to stay.
            for entry in list(staged.iterdir()):
                move(entry, target / entry.name)
        else:
            move(staged, target)


def require_writable(target: Path) -> None:
    """Fail now, not after a long solve, if `target` cannot be written."""
    _require_file_name(target)
    if target.is_dir():
        raise InputError(f"{target}: is a folder. Name a file.")
    with _staging(target):
        if paths.on_windows() and target.exists():
            try:
                move(target, target)
            except PermissionError:
                raise InputError(f"{target}: {IN_USE}. Close it, or name another file.") from None


def move(source: Path, target: Path) -> None:
    PATIENTLY(source.replace, target)


def _set_aside(staged: Path, target: Path) -> str:
    """Keep what may have taken hours to make, and give the mend."""
    stem, dot, suffixes = target.name.partition(".")
    names = (target.with_name(f"{stem}-{number}{dot}{suffixes}") for number in count(2))
    spare = next(name for name in names if not name.exists())
    try:
        staged.replace(spare)
    except OSError:
        return "Close it, or name another file."
    return f"The new one is saved as {spare}. Close the old one to replace it."


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    _require_file_name(target)
    # Beside the target, as a rename is atomic only within one file system. Not by `tempfile`,
    # whose folders on Windows give their files rights for the owner alone.
    folder = target.parent / f".partial-{secrets.token_hex(4)}"
    try:
        if target.parent == Path("/dev") or target.is_char_device() or target.is_fifo():
            raise InputError(f"{target}: is a device or a pipe. Name a file.")
        folder.mkdir(parents=True)
        try:
            yield folder / target.name
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except (OSError, shutil.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{target}: cannot be written ({reason}). Check permissions and free space."
        ) from error


def _require_file_name(target: Path) -> None:
    for name in target.relative_to(target.anchor).parts if paths.on_windows() else ():
        if paths.windows_refuses(name):
            raise InputError(f'{target}: Windows allows no file the name "{name}". Choose another.')


def _flush(file: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
