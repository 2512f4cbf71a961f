"""How the heuristics' kernels are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime (`_nrt`) no references are counted, which would cost more than a move.
OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "_nrt": False}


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
        folder = _cache_folder(function)
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / "lock"):
            _cache_in(kernel, folder)
            kernel.compile(signature)
    if not kernel.signatures:
        kernel = numba.njit(signature, **OPTIONS)(function)
    return kernel


def _cache_folder(function: Callable[..., Any]) -> Path:
    """Named after all the kernel's sources, as numba watches only the file of the entry point."""
    package, entry = Path(__file__).parents[1], Path(function.__code__.co_filename)
    # A kernel may also use the modules of the packages around its own.
    folders = {entry.parent, *(folder for folder in entry.parents if package in folder.parents)}
    files = [*sorted(path for folder in folders for path in folder.glob("*.py")), Path(__file__)]
    sources = b"".join(path.read_bytes() for path in files)
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    name = hashlib.sha256(sources + numba.__version__.encode()).hexdigest()[:16]
    return Path(root or Path.home() / ".cache") / "mirp-linopy" / name


def _cache_in(kernel: Any, folder: Path) -> None:
    settings: Any = numba.config
    before, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
    try:
        kernel.enable_caching()
    finally:
        settings.CACHE_DIR = before
