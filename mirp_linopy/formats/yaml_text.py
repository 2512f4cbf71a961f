"""YAML as it was typed. Only the parser is used, so NO, 030 and 6:00 stay text."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf

import yaml

from mirp_linopy.core.errors import InputError

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
MOST_VALUES = 2_000_000
MOST_KEYS = 1_000
DEEPEST = 20
NULLS = ("", "~", "null", "Null", "NULL")
MERGE = "<<"
COMMENT = re.compile(r"#(?<!\S#).*")
TOP_KEY = re.compile(r"\n[\w\"'][^\n:]*:(?!\S)")


@dataclass(slots=True)
class Node:
    """A text, a list or a mapping. A mapping's `children` are its keys and values in turn."""

    line: int
    kind: type
    text: str = ""
    is_plain: bool = False
    children: list["Node"] | tuple[()] = ()
    size: int = 1
    is_cut: bool = False

    @property
    def is_null(self) -> bool:
        return self.is_plain and self.text in NULLS


def parse_yaml(text: str, source: str, most: float = inf) -> Node:
    """The document in `text`. Of a top-level value, only about `most` keys and values are read."""
    if _least_size(text) > 2 * MOST_VALUES and _least_size(COMMENT.sub("", text)) > 2 * MOST_VALUES:
        raise _too_large(source)
    # Text that was pasted from a web page may have no-break spaces, which YAML takes for letters.
    text, composer = text.replace("\xa0", " "), _Composer(source, most)
    try:
        root = composer.compose(text)
        while composer.stopped_at and root.kind is dict:
            rest = text.split("\n", composer.stopped_at - 1)[-1]
            if not (key := TOP_KEY.search(rest)):
                break
            composer.skipped = composer.stopped_at + rest.count("\n", 0, key.start())
            root.children = [*root.children, *composer.compose(rest[key.start() + 1 :]).children]
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        reason = getattr(error, "problem", None) or getattr(error, "reason", error)
        line = f", line {composer.skipped + mark.line + 1}" if mark else ""
        raise InputError(
            f"{source}{line}: is not YAML ({reason}). "
            "Check the quotes and brackets, and indent with spaces."
        ) from None
    return root


def entries(
    mapping: Node, place: str, faults: list[str], spelling: Callable[[str], str] = str
) -> dict[str, tuple[Node, Node]]:
    """The keys and values of a mapping, after those that it merges in with "<<"."""
    merged: dict[str, tuple[Node, Node]] = {}
    own: dict[str, tuple[Node, Node]] = {}
    for key, value in pairs(mapping):
        name = spelling(key.text)
        others = value.children if value.kind is list else [value]
        if key.is_plain and name == MERGE and all(other.kind is dict for other in others):
            for other in others:
                merged = entries(other, place, faults, spelling) | merged
        elif name in own:
            faults.append(
                f'{place}, line {key.line}: "{name}" is given twice, first on line '
                f"{own[name][0].line}. Rename or remove one."
            )
        elif key.is_plain and value.is_null and re.fullmatch(r"\d+(\.\d+)?", name) and own:
            before = next(reversed(own.values()))[1].text
            faults.append(
                f"{place}, line {key.line}: the comma in {before},{name} ends the value. Write "
                "it without a thousands separator, and with a point before any decimals."
            )
        else:
            own[name] = key, value
    return merged | own


def pairs(mapping: Node) -> Iterator[tuple[Node, Node]]:
    return zip(mapping.children[::2], mapping.children[1::2], strict=False)


class _Composer:
    """Builds nodes from the parser's events, and counts them with aliases written out."""

    def __init__(self, source: str, most: float) -> None:
        self.source, self.most = source, most
        self.anchors: dict[str, Node] = {}
        self.total = self.skipped = self.stopped_at = 0

    def compose(self, text: str) -> Node:
        documents: list[Node] = []
        opened: list[tuple[Node, int]] = []
        siblings, self.stopped_at = documents, 0
        for event in yaml.parse(text, LOADER):
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, opened)
                siblings.append(node)
                if isinstance(event, yaml.CollectionStartEvent):
                    node.children = siblings = []
                    opened.append((node, self.total))
            elif isinstance(event, yaml.CollectionEndEvent):
                node, before = opened.pop()
                self.total += 1
                node.size += self.total - before
                siblings = opened[-1][0].children if opened else documents  # type: ignore[assignment]
            else:
                continue
            self._require_small(opened)
            if opened and event.start_mark and self._is_enough(opened):
                for node, _ in opened:
                    node.is_cut = True
                self.stopped_at = self.skipped + event.start_mark.line + 1
                break
        filled = [document for document in documents if not document.is_null]
        if len(filled) > 1:
            raise InputError(
                f"{self.source}, line {filled[1].line}: begins a second document. "
                "Remove the --- above it."
            )
        return filled[0] if filled else Node(1, str, is_plain=True)

    def _node(self, event: yaml.NodeEvent, opened: list[tuple[Node, int]]) -> Node:
        line = self.skipped + event.start_mark.line + 1  # type: ignore[union-attr]
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(
                    f"{self.source}, line {line}: *{event.anchor} has no &{event.anchor} above "
                    "it. If it is a name, put it in quotes."
                )
            node = self.anchors[event.anchor]
            if any(node is outer for outer, _ in opened):
                raise _too_large(self.source)
        elif isinstance(event, yaml.ScalarEvent):
            node = Node(line, str, event.value, event.implicit[0])
        else:
            node = Node(line, dict if isinstance(event, yaml.MappingStartEvent) else list)
        if event.anchor:
            self.anchors[event.anchor] = node
        self.total += node.size
        return node

    def _is_enough(self, opened: list[tuple[Node, int]]) -> bool:
        """Whether a long list, at the top or under a top-level key, has just ended an item."""
        node, before = opened[-1]
        return len(opened) <= 2 and node.kind is list and self.total - before > self.most

    def _require_small(self, opened: list[tuple[Node, int]]) -> None:
        if self.total > 2 * MOST_VALUES or len(opened) > DEEPEST:
            raise _too_large(self.source)
        node = opened[-1][0] if opened else None
        if node and node.kind is dict and len(node.children) > 2 * MOST_KEYS:
            raise InputError(
                f"{self.source}, line {node.line}: has more than the limit of {MOST_KEYS:,} "
                "keys in one mapping. Remove what is not needed."
            )


def _least_size(text: str) -> int:
    """About how many keys, values and brackets there are, by their punctuation."""
    keys, dashes = text.count(": "), text.count("- ")
    rows = max(text.count("{"), min(dashes, keys))
    return max(2 * keys + 2 * rows, dashes, text.count(","))


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source}: expands to more than the limit of {MOST_VALUES:,} values or {DEEPEST} levels. "
        "Remove aliases and nesting, or use a .nc file."
    )
