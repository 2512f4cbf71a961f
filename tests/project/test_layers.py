import ast
import re
from pathlib import Path

import pytest

from mirp_linopy.core.registry import PROBLEMS

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "mirp_linopy"
MAY_IMPORT = {
    "core": {"seas"},
    "kernels": set(),
    "seas": {"kernels"},
    "problems": {"core"},
    "search": {"core", "kernels", "problems"},
    "bounds": {"core", "kernels", "problems"},
    "formats": {"core", "problems"},
    "reporting": {"core", "seas", "problems", "formats"},
    "milp": {"core", "problems", "formats"},
    "solving": {"core", "problems", "formats", "search", "bounds", "milp"},
    "operations": {"core", "kernels", "problems", "formats"},
    "study": {"core", "problems", "formats"},
}
MAY_IMPORT["api"] = set(MAY_IMPORT)
# These two also use the public names, which load on first use.
MAY_IMPORT["board"] = {"core", "problems", "formats"}
MAY_IMPORT["cli"] = {"core", "board"}
NAME_ALL = ("core/registry.py", "solving/recipes.py")
# What belongs to a problem, beside the packages and modules that bear its name.
ALSO_OWN = {
    "split-cargo": ("formats/mirplib/",),
    "full-cargo": ("formats/mirplib/",),
    "multiproduct": ("reporting/papers/maulana.py",),
    "time-windows": ("reporting/papers/siswanto.py",),
    "general": ("search/multiproduct/", "search/time_windows/", "operations/"),  # They use it.
    "fixed-routes": ("reporting/papers/jiang_grossmann.py",),
}


def imports_of(path):
    modules = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            modules |= {f"{node.module}.{name.name}" for name in node.names}
        elif isinstance(node, ast.Import):
            modules |= {name.name for name in node.names}
    return {module for module in modules if module.startswith("mirp_linopy.")}


def test_every_package_has_its_place():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == MAY_IMPORT.keys()


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        used = {module.split(".")[1] for module in imports_of(path)} - {"__version__"}
        assert used <= MAY_IMPORT[layer] | {layer}, path


def is_checking(name):
    return re.search(r"problems[./].*check", name) is not None


def test_checkers_share_no_code_with_models_or_search():
    for path in PACKAGE.rglob("*.py"):
        name, used = path.relative_to(PACKAGE).as_posix(), imports_of(path)
        if is_checking(name):
            assert all(".core." in module or is_checking(module) for module in used), name
        elif not re.search(r"__init__|generator|^reporting/", name):
            assert not any(map(is_checking, used)), name


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_problems_name_leaks_out_of_its_own_packages(problem):
    package = problem.replace("-", "_")
    # One name is also a plain word, and counts only as a string, in backticks or in an import.
    pattern = rf"[\"`.]{problem}\b" if problem == "general" else rf"\b({problem}|{package})\b"
    sources = [*PACKAGE.rglob("*.py"), *ROOT.glob("workflow/**/*.smk")]
    sources += ROOT.glob("workflow/**/*.py")
    leaks = [
        name
        for path in sources
        if re.search(pattern, path.read_text())
        and package not in (*path.parts, path.stem)
        and not (name := path.relative_to(ROOT).as_posix().removeprefix("mirp_linopy/")).startswith(
            (*NAME_ALL, *ALSO_OWN.get(problem, ()))
        )
    ]
    assert leaks == []
