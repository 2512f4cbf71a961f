"""The one way in which a netCDF file is opened: as a copy in memory.

HDF5 shares a file's state among all who have it open in a process, and crashes on its strings once
one of them has closed it (netcdf4-python issue 1444). A copy shares nothing, and needs no lock.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.limits import MOST_CELLS

if TYPE_CHECKING:
    import netCDF4

# The library is not safe for threads.
ONE_AT_A_TIME = RLock()
SIGNATURES = (b"\x89HDF", b"CDF")
MOST_BYTES = 10 * MOST_CELLS


@contextmanager
def open_netcdf(path: Path) -> Iterator["netCDF4.Dataset"]:
    """What netCDF raises within the block is blamed on the file."""
    import netCDF4

    content = _content(path)
    try:
        # The name is not used, but netCDF would take some names for addresses.
        with ONE_AT_A_TIME, netCDF4.Dataset("copy", memory=content) as file:
            yield file
    except (OSError, RuntimeError) as error:
        raise damaged(path, getattr(error, "strerror", None) or error) from error


def damaged(path: Path, reason: object) -> InputError:
    if _is_being_written(path):
        return _locked(path)
    return InputError(f"{path}: is damaged or not netCDF ({reason}). Copy or write it again.")


def _content(path: Path) -> bytes:
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a .nc file.")
    try:
        with path.open("rb") as file:
            if not file.peek().startswith(SIGNATURES):
                raise damaged(path, "it does not begin as such a file does")
            if path.stat().st_size > MOST_BYTES:
                raise InputError(f"{path}: is larger than {MOST_BYTES:,} bytes. Split it.")
            return file.read()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the path.") from None
    except OSError as error:
        if isinstance(error, PermissionError) and sys.platform == "win32":
            raise _locked(path) from error
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check its permissions, and that no "
            "other program has locked it."
        ) from error


def _is_being_written(path: Path) -> bool:
    """HDF5 locks a file that it writes. On Windows, such a file cannot even be read."""
    if sys.platform == "win32":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def _locked(path: Path) -> InputError:
    return InputError(f"{path}: is locked by another program. Close it there, and try again.")
