"""Maritime inventory routing. The names in `__all__` are public; the submodules are not."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mirp_linopy.core.errors import InputError, MirpError, SolverError

if TYPE_CHECKING:
    from mirp_linopy.api import *  # noqa: F403

__version__ = "0.2.0"
__all__ = [  # noqa: F405
    "InputError",
    "MirpError",
    "Plan",
    "SolverError",
    "Verdict",
    "Violation",
    "advance",
    "build",
    "check",
    "compare",
    "convert",
    "distances",
    "export",
    "figures",
    "generate",
    "init",
    "instance",
    "load",
    "load_plan",
    "plan_from",
    "report",
    "solve",
    "stress",
    "tables",
]


def __getattr__(name: str) -> Any:
    # The verbs load on first use, which keeps `mirp --help` and solver processes quick to start.
    if name in __all__:
        return getattr(import_module(f"{__name__}.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
