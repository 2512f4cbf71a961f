"""A study's config as it was typed, in its files and on Snakemake's command line.

Snakemake reads YAML 1.1, in which 030 is 24, 6:00 is 360 and NO is false, and it lets a repeated
key replace the first. So all is read again as text, and the config's fields give it its type.
"""

import logging
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from os.path import relpath
from pathlib import Path
from typing import Any

from snakemake.cli import parse_config as parse_arguments
from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import DIMENSIONS
from mirp_linopy.formats.text import read_text, tidy
from mirp_linopy.formats.yaml_text import NULLS, Node, entries, parse_yaml
from mirp_linopy.study.config import Config, parse_config

DEFAULT_FILE = "config/config.yaml"
# What Snakemake raises for a file that it cannot read. Ours is the clearer message.
UNREADABLE = (WorkflowError, ValueError, TypeError, OSError)
GROUPED = re.compile(r"[1-9]\d{0,2}\.\d\d0")
MOST_KEYS_AND_VALUES = 100_000
# A file with this key is a template, which only Snakemake can expand.
TEMPLATE_KEY = "__use_yte__"

logger = logging.getLogger(__name__)


def read_config(
    files: Sequence[Path | str],
    arguments: Sequence[str] = (),
    merged: Mapping[str, Any] | None = None,
) -> tuple[Config, str]:
    """The config in `files` and then `arguments` (key=value), and its name for messages.

    merged: Snakemake's `config`. What a Snakefile has changed in it counts last.
    """
    names = list(dict.fromkeys(map(_shown, files)))
    typed: dict[str, Any] = {}
    loose: dict[str, Any] = {}
    faults: list[str] = []
    for name in names:
        update_config(typed, _file(name, faults))
        with suppress(*UNREADABLE):
            update_config(loose, load_configfile(name))
    for argument in arguments:
        parsed = parse_arguments([argument])
        update_config(typed, _argument(argument, parsed, faults))
        update_config(loose, parsed)
    typed |= {k: v for k, v in (merged or {}).items() if repr(loose.get(k)) != repr(v)}
    source = ", ".join(names)
    try:
        config = parse_config(typed, source)
    except InputError as error:
        raise InputError(*faults, *error.lines) from None
    if faults:
        raise InputError(*faults)
    return config, source


def _shown(file: Path | str) -> str:
    try:
        return Path(relpath(file)).as_posix()
    except ValueError:  # It is on another drive.
        return str(file)


def _file(name: str, faults: list[str]) -> dict[str, Any]:
    root = parse_yaml(read_text(Path(name)), name, MOST_KEYS_AND_VALUES)
    if root.is_cut or root.size > MOST_KEYS_AND_VALUES:
        raise InputError(
            f"{name}: has more than the limit of {MOST_KEYS_AND_VALUES:,} keys and values. "
            "Split the study."
        )
    if root.kind is not dict:
        raise InputError(f'{name}: has no keys. Begin with "instances:", as in config/README.md.')
    given = _plain(root, name, faults)
    return load_configfile(name) if TEMPLATE_KEY in given else given


def _argument(argument: str, parsed: Mapping[str, Any], faults: list[str]) -> dict[str, Any]:
    key, text = argument.split("=", 1)
    text, place = text.strip("'\""), f"--config {key}"
    if isinstance(parsed[key], list | dict):
        return {key: _plain(parse_yaml(text, place), place, faults)}
    return {key: None if text in NULLS else text}


def _plain(node: Node, place: str, faults: list[str]) -> Any:
    if node.kind is str:
        return None if node.is_null else tidy(node.text)
    if node.kind is list:
        return [_plain(item, place, faults) for item in node.children]
    given = entries(node, place, faults, tidy)
    for name, (key, value) in given.items():
        if name in DIMENSIONS and value.is_null:
            logger.warning(
                "%s, line %d: %s is blank, so the change applies to all. Name one, or remove it.",
                *(place, key.line, name),
            )
        if name == "to" and value.is_plain and GROUPED.fullmatch(value.text):
            logger.warning(
                '%s, line %d: %s was read as %g. If "." is a thousands separator, leave it out.',
                *(place, key.line, value.text, float(value.text)),
            )
    return {name: _plain(value, place, faults) for name, (_, value) in given.items()}
