"""Which code made a result, so that a result of other code is not taken for a current one."""

from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path

from mirp_linopy import __version__

PACKAGE = Path(__file__).parents[1]


@cache
def code_hash() -> str:
    """Of the package's source. Unlike the version, it also tells two commits apart."""
    files = sorted(path for path in PACKAGE.rglob("*.py") if "shipped" not in _parts(path))
    lines = (line for path in files for line in path.read_bytes().splitlines())
    return sha256(b"\n".join(lines)).hexdigest()[:16]


def provenance() -> dict[str, object]:
    """The entries of a plan's `run` that name the code."""
    libraries = {name: version(name) for name in ("highspy", "linopy", "numba", "numpy")}
    return {"versions": {"mirp-linopy": __version__, **libraries}, "code_hash": code_hash()}


def _parts(path: Path) -> tuple[str, ...]:
    return path.relative_to(PACKAGE).parts
