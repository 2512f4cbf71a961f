"""The files that ship beside the code, and new workspaces made of them."""

import json
import logging
from pathlib import Path

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.registry import PROBLEMS
from mirp_linopy.formats.atomic import atomic_file

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds these inside the package (see pyproject.toml); a checkout holds them beside it.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parent
ALWAYS_COPIED = ("Snakefile", "config/README.md", "workflow/profiles")
EXAMPLES = ("config", "instances")

WORKBOOK_CONFIG = """\
# config/README.md explains every key.
results: {results}
time_limit: 60

instances:
  - path: {path}
    # What if? Remove the # signs to compare with the base plan.
    # scenarios:
    #   lower rates:
    #     - {{scale: rate, by: 0.9}}
"""

logger = logging.getLogger(__name__)


def shipped(path: str) -> Path:
    """A file or folder of the workflow, named as in a checkout."""
    return SHIPPED / path


def create_workspace(folder: Path, problem: str | None = None) -> list[Path]:
    """The files written: the examples and starters, or one problem's workbook. None is replaced."""
    from mirp_linopy.problems import get_problem

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    written = [] if problem is None else _add_workbook(folder, get_problem(problem).name)
    for source in _files(*ALWAYS_COPIED, *(EXAMPLES if problem is None else ())):
        written += _add(folder / source.relative_to(SHIPPED), source.read_bytes())
    if problem is None:  # After the examples, so that the default study keeps its name.
        for name in filter(lambda name: get_problem(name).starter, PROBLEMS):
            written += _add_workbook(folder, name)
    return sorted(written)


def _add_workbook(folder: Path, problem: str) -> list[Path]:
    from mirp_linopy.formats.tables.template import write_template

    relative = f"instances/{problem}.xlsx"
    workbook = folder / relative
    if _taken(workbook):
        logger.warning("%s is already there, and is kept.", workbook)
        return []
    write_template(problem, workbook)
    name = problem if _taken(folder / "config/config.yaml") else "config"
    text = WORKBOOK_CONFIG.format(results=f"results/{problem}", path=json.dumps(relative))
    return [workbook, *_add(folder / "config" / f"{name}.yaml", text.encode())]


def _files(*names: str) -> list[Path]:
    found = {path for name in names for path in (shipped(name), *shipped(name).rglob("*"))}
    return sorted(path for path in found if path.is_file() and not path.name.startswith("."))


def _add(target: Path, content: bytes) -> list[Path]:
    if _taken(target):
        logger.warning("%s is already there, and is kept.", target)
        return []
    with atomic_file(target) as staged:
        staged.write_bytes(content)
    return [target]


def _taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()
