"""Runs the examples of a page of the manual. CONTRIBUTING.md says how they are marked."""

import io
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import mirp_linopy.api
from mirp_linopy.cli import main

ROOT = Path(__file__).parents[2]
PLACES = ("*.md", "config/*.md", "docs/**/*.md", "instances/*/*.md")
PAGES = [page for place in PLACES for page in sorted(ROOT.glob(place))]
FENCE = re.compile(r"(?:^<!-- ([^\n]*) -->\n+)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
REASONS_NOT_TO_RUN = ("installs", "benchmark", "cluster", "serves", "sketch")
# A solve ends with its first plan and bound, or after a few moves, but not by the clock.
BRIEFLY = {"gap": 0.99, "time_limit": 120, "iterations": 100_000}
SOLVE = mirp_linopy.api.solve


@dataclass(frozen=True)
class Block:
    mark: str
    argument: str
    language: str
    text: str


def blocks_of(page):
    found = FENCE.findall(page.read_text("utf-8"))
    return [Block(*mark.partition(": ")[::2], language, text) for mark, language, text in found]


def is_run(block):
    if block.mark == "needs":
        needed = block.argument.replace(",", " ").split()
        return all(shutil.which(name) or find_spec(name) for name in needed)
    return block.language in ("sh", "python") and block.mark not in ("not run", "file")


def matches(expected, printed):
    """Whether `expected` is part of `printed`, with "..." for anything and any line breaks."""
    parts = (re.escape(" ".join(part.split())) for part in expected.split("..."))
    return bool(re.search(".*".join(parts), " ".join(printed.split())))


def run_page(page, folder, monkeypatch):
    for name in ("instances", "config", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    blocks, names, printed = blocks_of(page), {"__name__": "example"}, None
    for block, following in zip(blocks, [*blocks[1:], None], strict=True):
        if block.mark == "file":
            Path(block.argument).write_text(block.text, "utf-8")
        elif block.mark == "output":
            assert printed is None or matches(block.text, printed), (
                f"{block.text}\nis not in\n{printed}"
            )
        elif is_run(block):
            exact = "assert " in block.text or (following and following.mark == "output")
            monkeypatch.setattr(mirp_linopy.api, "solve", SOLVE if exact else _solve_briefly)
            printed = _run(block, names)
        else:
            printed = None


def _solve_briefly(*arguments, **options):
    return SOLVE(*arguments, **options | BRIEFLY)


def _run(block, names):
    """What the block prints."""
    output = io.StringIO()
    notes = logging.StreamHandler(output)
    notes.setFormatter(logging.Formatter("note: %(message)s"))
    logging.getLogger("mirp_linopy").addHandler(notes)
    try:
        with redirect_stdout(output), redirect_stderr(output):
            if block.language == "python":
                exec(compile(block.text, "<example>", "exec"), names)
            else:
                for line in block.text.replace("\\\n", " ").splitlines():
                    stated = re.search(r"#.*exits with (\d+)", line)
                    status = _status(line, in_full=block.mark == "in full")
                    assert status == int(stated[1] if stated else 0), f"{line}\n{output.getvalue()}"
    finally:
        logging.getLogger("mirp_linopy").removeHandler(notes)
    return output.getvalue()


def _status(line, in_full):
    """Starting Python costs more than most examples do, so `mirp` runs in this process."""
    words = shlex.split(line, comments=True)
    if not words:
        return 0
    if words[0] == "cd":
        os.chdir(words[1])
        return 0
    if words[0] == "mirp" and not {"|", ">", "&&"} & set(words):
        return main(words[1:])
    if words[0] == "snakemake":
        briefly = [f"{name}={value}" for name, value in BRIEFLY.items()]
        line = shlex.join([*words, *(["--config", *briefly] if in_full else ["--dry-run"])])
    done = subprocess.run(["bash", "-c", line], capture_output=True, text=True)
    print(done.stdout, done.stderr)
    return done.returncode
