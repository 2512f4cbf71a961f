import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "mirp_linopy"
MAY_IMPORT = {
    "core": set(),
    "kernels": set(),
    "problems": {"core", "kernels"},
    "search": {"core", "kernels", "problems"},
    "formats": {"core", "problems"},
    "reporting": {"core", "problems", "formats"},
    "milp": {"core", "problems", "formats"},
    "solving": {"core", "problems", "formats", "search", "milp"},
}


def imports_of(path):
    nodes = ast.walk(ast.parse(path.read_text()))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    modules = [f"{node.module}.{name.name}" for node in imports for name in node.names]
    return {module for module in modules if module.startswith("mirp_linopy.")}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_point_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        used = {module.split(".")[1] for module in imports_of(path)} - {"__version__"}
        assert used <= MAY_IMPORT[layer] | {layer}, path


def test_checkers_share_no_code_with_models_or_search():
    problems = PACKAGE / "problems"
    for path in [*problems.rglob("*check*.py"), *problems.rglob("*replay*.py")]:
        for module in imports_of(path):
            assert ".core." in module or "replay" in module or "check" in module, (path, module)
