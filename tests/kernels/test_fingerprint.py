import importlib
import sys

import numba
import pytest

from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.kernels.fingerprint import fingerprint

SOURCES = {
    "tiny_entry": """
import tiny_limits
from tiny_piece import piece

def kernel(pair, rows):
    return piece(pair.first) + tiny_limits.OFFSET + rows[0].quantity
""",
    "tiny_piece": """
from mirp_linopy.kernels.compiling import inlined
from tiny_limits import FACTOR, TABLE

@inlined
def piece(number, extra=1):  # A comment.
    return deep(number) + extra

@inlined
def deep(number):
    return FACTOR * number + TABLE[1500]
""",
    "tiny_limits": """
from collections import namedtuple
import numpy as np

FACTOR, OFFSET, UNUSED = 10, 200, 7
TABLE = np.zeros(3000, int)
TABLE[1500] = 0
Pair = namedtuple("Pair", "first second")
ROW = np.dtype([("quantity", int), ("period", int)])
EXAMPLE = Pair(2, 3), np.array([(4000, 5000)], ROW)
""",
}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Gives the kernel and its arguments, from a new folder in which `old` reads `new`."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def forget():
        for name in SOURCES:
            sys.modules.pop(name, None)

    def installed(old="", new=""):
        assert any(old in source for source in SOURCES.values())
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        folder.mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source.replace(old, new))
        forget()
        monkeypatch.syspath_prepend(folder)
        return importlib.import_module("tiny_entry").kernel, sys.modules["tiny_limits"].EXAMPLE

    yield installed
    forget()


def name_of(kernel, example):
    return fingerprint(kernel, tuple(map(numba.typeof, example)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("FACTOR * number", "FACTOR + number"),
        ("= 10, 200", "= 11, 200"),
        ("= 10, 200", "= 10.0, 200"),
        ("= 10, 200", "= 10, 201"),
        ("TABLE[1500] = 0", "TABLE[1500] = 1"),
        ("extra=1", "extra=2"),
        ("first second", "second first"),
        ('("quantity", int), ("period", int)', '("period", int), ("quantity", int)'),
        ('("period", int)', '("period", float)'),
    ],
)
def test_a_change_in_anything_that_the_kernel_uses_is_noticed(install, old, new):
    assert name_of(*install()) != name_of(*install(old, new))


@pytest.mark.parametrize(("old", "new"), [("", ""), ("# A comment.", "\n\n"), ("200, 7", "200, 8")])
def test_folders_comments_and_unused_constants_make_no_difference(install, old, new):
    assert name_of(*install()) == name_of(*install(old, new))


def test_another_install_loads_the_cached_kernel_unless_a_distant_constant_changed(install):
    def result_and_hits(*edit):
        kernel, example = install(*edit)
        compiled = compile_kernel(kernel, *example)
        return compiled(*example), sum(compiled.stats.cache_hits.values())

    assert result_and_hits() == (4221, 0)
    assert result_and_hits("import tiny_limits", "\n\nimport tiny_limits") == (4221, 1)
    assert result_and_hits("= 10, 200", "= 30, 200") == (4261, 0)
