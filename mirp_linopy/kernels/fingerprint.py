"""A name for all that goes into a kernel's machine code.

numba watches only the file of the entry point, yet it builds in the functions that this calls, the
values of their globals, and the layout of the arguments. Here those are followed wherever they are.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

# What these hold is fixed by their versions.
LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


def fingerprint(function: Callable[..., Any], *more: object) -> str:
    """Equal for equal code, wherever it is installed, and whatever its comments say."""
    versions = sys.version_info[:2], numba.__version__, np.__version__
    parts = _describe((versions, function, more), (), set())
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


def _describe(value: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those that the code at hand uses, and so may look up in a module."""
    if isinstance(value, CodeType | FunctionType | ModuleType):
        key = (value, names) if isinstance(value, ModuleType) else id(value)
        if key in seen:
            yield getattr(value, "__name__", "")
            return
        seen.add(key)
    label, parts = _split(value, names)
    yield f"{label} {len(parts)}"
    if isinstance(value, FunctionType):
        names = _names(value.__code__)
    for part in parts:
        yield from _describe(part, names, seen)


def _split(value: Any, names: tuple[str, ...]) -> tuple[str, list[Any]]:
    """A value's own description, and the values that it depends on."""
    if isinstance(value, ModuleType):
        own = {} if _in_library(value.__name__) else vars(value)
        return value.__name__, [(name, own[name]) for name in names if name in own]
    if hasattr(value, "__wrapped__") and not _in_library(value.__module__):
        return "wrapped", [getattr(value, "targetoptions", None), value.__wrapped__]
    if inspect.isroutine(value) and _in_library(getattr(value, "__module__", None)):
        return f"{value.__module__}.{value.__name__}", []
    if isinstance(value, FunctionType):
        scope, code = value.__globals__, value.__code__
        used = {name: scope[name] for name in _names(code) if name in scope}
        enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__qualname__, [code, used, enclosed, value.__defaults__, value.__kwdefaults__]
    if isinstance(value, CodeType):
        return value.co_code.hex(), [value.co_consts, value.co_names, value.co_varnames]
    return _split_data(value)


def _split_data(value: Any) -> tuple[str, list[Any]]:
    if hasattr(value, "types") and isinstance(value.types, tuple):
        # numba's type of a tuple. Its text omits the names of the fields.
        return "numba tuple", [getattr(value, "instance_class", None), *value.types]
    if isinstance(value, type):
        members = {name: each.value for name, each in getattr(value, "__members__", {}).items()}
        fields = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
        return f"{value.__module__}.{value.__qualname__}", [fields, members]
    if isinstance(value, np.ndarray):  # Its text leaves out the middle.
        return repr((value.dtype, value.shape, value.tolist())), []
    if isinstance(value, dict):
        return "dict", list(value.items())
    if isinstance(value, set | frozenset):
        return "set", sorted(value, key=repr)
    if isinstance(value, tuple | list):
        return "sequence", [type(value), *value] if hasattr(value, "_fields") else list(value)
    return repr(value), []


def _names(code: CodeType) -> tuple[str, ...]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return code.co_names + tuple(name for each in inner for name in _names(each))


def _in_library(module: str | None) -> bool:
    return module is not None and module != "__main__" and module.split(".")[0] in LIBRARIES
