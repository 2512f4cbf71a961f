"""Outputs that appear whole or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mirp_linopy.core.errors import InputError


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """A path, with the name of `target`, whose file replaces `target` if the block succeeds."""
    with _staging(target) as staged:
        yield staged
        _flush(staged)
        staged.replace(target)


@contextmanager
def atomic_folder(target: Path) -> Iterator[Path]:
    """An empty folder that becomes `target` if the block succeeds. Nothing is overwritten."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target}: already exists. Remove it, or choose another name.")
    with _staging(target.resolve()) as staged:
        staged.mkdir()
        yield staged
        for file in staged.rglob("*"):
            if file.is_file():
                _flush(file)
        staged.replace(target.resolve())


def require_writable(target: Path) -> None:
    """Fail now, not after a long solve, if `target` cannot be written."""
    if target.is_dir():
        raise InputError(f"{target}: is a folder. Name a file.")
    with _staging(target):
        pass


@contextmanager
def _staging(target: Path) -> Iterator[Path]:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # Beside the target, as a rename is atomic only within one file system.
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
            yield Path(folder) / target.name
    except (OSError, shutil.Error) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"{target}: cannot be written ({reason}). Check permissions and free space."
        ) from error


def _flush(file: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())
