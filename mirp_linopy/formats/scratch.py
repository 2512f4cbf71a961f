"""Paths for libraries and solvers that, on Windows, cannot open one with a letter beyond ASCII."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mirp_linopy.core import paths


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. The usual place on Windows has the user's name in it."""
    place = None
    if _is_awkward(Path(tempfile.gettempdir())):
        place = os.environ.get("PROGRAMDATA")
    with tempfile.TemporaryDirectory(prefix="mirp-", dir=place, ignore_cleanup_errors=True) as name:
        yield Path(name)


@contextmanager
def plainly_named(path: Path) -> Iterator[Path]:
    """`path`, or a stand-in for it: a copy if the file exists, or else a file that becomes it."""
    if not _is_awkward(path.absolute()):
        yield path
        return
    with scratch_folder() as folder:
        stand_in = folder / f"file{''.join(filter(str.isascii, path.suffixes[-2:]))}"
        if exists := path.exists():
            shutil.copyfile(path, stand_in)
        yield stand_in
        if not exists:
            shutil.copyfile(stand_in, path)


def _is_awkward(path: Path) -> bool:
    return paths.on_windows() and not str(path).isascii()
