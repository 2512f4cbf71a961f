"""The user's own constraints, from the Python file that a config names."""

import runpy
from collections.abc import Callable
from hashlib import sha256
from typing import Any

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.paths import user_path

FUNCTION = "extend"


def describe_extension(file: str) -> dict[str, str]:
    """The file with a hash of its content, so that a change to it makes results stale."""
    path = user_path(file)
    try:
        return {"path": str(path), "hash": sha256(path.read_bytes()).hexdigest()}
    except OSError as error:
        raise InputError(
            f'extend: "{file}" cannot be read ({error.strerror}). Name a Python file.'
        ) from error


def load_extension(described: dict[str, str] | None) -> Callable[..., Any] | None:
    if described is None:
        return None
    path = described["path"]
    try:
        function = runpy.run_path(path).get(FUNCTION)
    except Exception as error:
        raise InputError(
            f"{path}: fails to run ({type(error).__name__}: {error}). Mend it."
        ) from error
    if not callable(function):
        raise InputError(f"{path}: lacks its function. Add `def {FUNCTION}(model, instance):`.")
    return function
