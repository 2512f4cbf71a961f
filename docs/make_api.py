"""Write docs/api.md from the docstrings: python docs/make_api.py"""

import inspect
import re
from pathlib import Path
from textwrap import fill
from typing import Any

import mirp_linopy as mirp
import mirp_linopy.api

INTRODUCTION = """\
# API reference

Every public name of `mirp_linopy`. They keep working in later releases; the submodules may change.
[From Python](python.md) shows them in use.

`python docs/make_api.py` writes this page from the docstrings.
"""
# In a docstring, "name: text" describes an argument or an attribute. It may go on, indented.
ENTRY = re.compile(r"^([a-z_]+): (.*(?:\n .*)*)\n?", re.MULTILINE)


def parts(thing: Any) -> tuple[str, dict[str, str]]:
    """The prose of a docstring, and its entries."""
    text = inspect.getdoc(thing) or ""
    entries = {name: " ".join(meaning.split()) for name, meaning in ENTRY.findall(text)}
    return ENTRY.sub("", text).strip(), entries


def table(heading: str, entries: dict[str, str]) -> str:
    rows = [f"| `{name}` | {text[0].upper()}{text[1:]} |" for name, text in entries.items()]
    return "\n".join([f"| {heading} | meaning |", "|---|---|", *rows]) if rows else ""


def signature(function: Any) -> str:
    """Without the annotations, which the entries put in words."""
    full = inspect.signature(function)
    plain = [argument.replace(annotation=full.empty) for argument in full.parameters.values()]
    call = f"mirp.{function.__name__}{inspect.Signature(plain)}"
    return f"```text\n{fill(call, 96, subsequent_indent='    ')}\n```"


def section(name: str) -> list[str]:
    thing = getattr(mirp, name)
    prose, entries = parts(thing)
    if inspect.isfunction(thing):
        return [f"### {name}", signature(thing), prose, table("argument", entries)]
    properties = {key: parts(p)[0] for key, p in vars(thing).items() if isinstance(p, property)}
    return [f"### {name}", prose, table("attribute", entries | properties)]


def kind(name: str) -> str:
    thing = getattr(mirp, name)
    if inspect.isfunction(thing):
        return "Functions"
    return "Errors" if issubclass(thing, Exception) else "Results"


def page() -> str:
    shared = table("argument", parts(mirp_linopy.api)[1])
    blocks = [INTRODUCTION.strip(), "## Arguments that functions share", shared]
    for title in ("Functions", "Results", "Errors"):
        names = [name for name in mirp.__all__ if kind(name) == title]
        blocks += [f"## {title}", " · ".join(f"[{name}](#{name.lower()})" for name in names)]
        blocks += [block for name in names for block in section(name)]
    return "\n\n".join(filter(None, blocks)) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(page(), "utf-8")
