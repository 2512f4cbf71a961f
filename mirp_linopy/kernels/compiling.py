"""How kernels are compiled, and where the machine code is kept."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator

from mirp_linopy.kernels.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime (`_nrt`) no references are counted, which would cost more than a move.
OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}
SETTINGS: Any = numba.config
_changing_settings = Lock()


def inlined(function: Function) -> Function:
    """A piece of the kernel. It may not allocate, and never sees an infinity or a NaN."""
    pieces: dict[str, Any] = {
        "forceinline": True,
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
    }
    return cast(Function, numba.njit(**OPTIONS, **pieces)(function))


def compile_kernel(function: Function, *example: Any) -> Function:
    """Compile `function` for arguments like `example`, or load it from the cache.

    Of many processes that start at once, one compiles while the others wait for its result.
    """
    return cast(Function, _compiled(function, tuple(map(numba.typeof, example))))


@cache
def _compiled(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    kernel = numba.njit(**OPTIONS)(function)
    with suppress(OSError, RuntimeError):  # With nowhere to write, every process compiles.
        folder = _cache_folder(function, signature)
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            _cache_in(kernel, folder)
            kernel.compile(signature)
    if not kernel.signatures:
        kernel = numba.njit(signature, **OPTIONS)(function)
    return kernel


def _cache_folder(function: Callable[..., Any], signature: tuple[Any, ...]) -> Path:
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    name = f"{function.__name__}-{fingerprint(function, signature, OPTIONS)}"
    return Path(root or Path.home() / ".cache") / "mirp-linopy" / name


class FolderLocator(UserProvidedCacheLocator):
    """Trusts the folder's name alone. numba's own would also go by the source's path and date."""

    def __init__(self, py_func: Callable[..., Any], py_file: str) -> None:
        super().__init__(py_func, py_file)
        self.folder = SETTINGS.CACHE_DIR

    def get_cache_path(self) -> str:
        return self.folder

    def get_source_stamp(self) -> None:
        return None

    def get_disambiguator(self) -> str:
        return "0"


def _cache_in(kernel: Any, folder: Path) -> None:
    with _changing_settings:
        before = SETTINGS.CACHE_DIR, SETTINGS.CACHE_LOCATOR_CLASSES
        SETTINGS.CACHE_DIR = str(folder)
        SETTINGS.CACHE_LOCATOR_CLASSES = f"{__name__}.{FolderLocator.__name__}"
        try:
            kernel.enable_caching()
        finally:
            SETTINGS.CACHE_DIR, SETTINGS.CACHE_LOCATOR_CLASSES = before
