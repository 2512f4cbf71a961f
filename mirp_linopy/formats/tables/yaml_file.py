"""Tables in one YAML file: `settings` is a mapping, and each other table a list of mappings."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from textwrap import wrap

import yaml

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.cells import Cell, Unreadable, as_cell, as_text
from mirp_linopy.formats.tables.layout import SETTING_COLUMNS, SETTINGS
from mirp_linopy.formats.tables.table import (
    MOST_TABLE_CELLS,
    Row,
    Sheet,
    Table,
    is_remark,
    require_cells,
)
from mirp_linopy.formats.text import fold, read_text

# Only its parser is used. No object is built, so a port called NO or 007 keeps its name.
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
DEEPEST = 20
NOT_ONE_VALUE = Unreadable("holds a list or a mapping. Give one value, and more rows for the rest.")

Pair = tuple[yaml.Node, yaml.Node]


def read_yaml(path: Path) -> list[Table]:
    text = read_text(path)
    try:
        _require_small(text, path)
        root = yaml.compose(text, LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        reason = getattr(error, "problem", None) or getattr(error, "reason", error)
        raise InputError(
            f"{path}{f', line {mark.line + 1}' if mark else ''}: is not YAML ({reason}). "
            "Check the quotes and brackets, and indent with spaces."
        ) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(
            f'{path}: holds no tables. Begin with "settings:", as `mirp convert` does in a .yaml.'
        )
    named = ((str(key.value), node) for key, node in root.value)
    return [_table(name, node, path) for name, node in named if not is_remark(fold(name))]


def write_yaml(sheets: Iterable[Sheet], path: Path) -> None:
    with atomic_file(path) as staged:
        staged.write_text("\n".join(line for sheet in sheets for line in _lines(sheet)), "utf-8")


def _require_small(text: str, path: Path) -> None:
    """Count the values that the file would hold with its aliases written out, building none."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    total = 0
    for event in yaml.parse(text, LOADER):
        if isinstance(event, yaml.AliasEvent):
            circular = any(event.anchor == anchor for anchor, _ in opened)
            total += 2 * MOST_TABLE_CELLS if circular else sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before + 1
        total += 1
        if total > 2 * MOST_TABLE_CELLS or len(opened) > DEEPEST:
            raise InputError(
                f"{path}: expands to more than the limit of {MOST_TABLE_CELLS:,} values or "
                f"{DEEPEST} levels. Remove aliases and nesting, or use a .nc file."
            )


def _table(name: str, node: yaml.Node, path: Path) -> Table:
    place = f'{path}, table "{name}"'
    if fold(name) == SETTINGS and isinstance(node, yaml.MappingNode):
        rows = [Row(_line(node), SETTING_COLUMNS, [_line(node)] * 2)]
        rows += [
            Row(_line(k), [_cell(k), _cell(v)], [_line(k)] * 2) for k, v in _pairs(node, place)
        ]
    else:
        items = node.value if isinstance(node, yaml.SequenceNode) else [node]
        rows = _rows([item for item in items if _cell(item) is not None], place)
    return Table.of(name, place, rows, usual_mark=".")


def _rows(items: list[yaml.Node], place: str) -> list[Row]:
    """A header of all the keys, each on the line of its first use, and a row for each item."""
    records = [{fold(str(k.value)): (k, v) for k, v in _pairs(item, place)} for item in items]
    keys: dict[str, yaml.Node] = {}
    for record in records:
        keys |= {name: key for name, (key, _) in record.items() if name not in keys}
    require_cells(len(keys) * len(records), place)
    lines = list(map(_line, keys.values()))
    rows = [Row(min(lines, default=0), list(map(_cell, keys.values())), lines)]
    for item, record in zip(items, records, strict=True):
        cells = [_cell(record[name][1]) if name in record else None for name in keys]
        lines = [_line(record[name][0] if name in record else item) for name in keys]
        rows.append(Row(_line(item), cells, lines))
    return rows


def _pairs(node: yaml.Node, place: str, depth: int = 0) -> Iterable[Pair]:
    """The entries of a mapping, after those that it merges in with "<<"."""
    if not isinstance(node, yaml.MappingNode) or depth > DEEPEST:
        raise InputError(
            f'{place}, line {_line(node)}: is not a row. Write it as "- {{port: Oslo, berths: 2}}".'
        )
    merged: dict[str, Pair] = {}
    own: dict[str, Pair] = {}
    for key, value in node.value:
        name = fold(str(key.value))
        if key.tag.endswith(":merge"):
            for other in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                pairs = _pairs(other, place, depth + 1)
                merged = {fold(str(pair[0].value)): pair for pair in pairs} | merged
        elif name in own:
            raise InputError(f'{place}, line {_line(key)}: "{name}" is given twice. Remove one.')
        else:
            own[name] = key, value
    return (merged | own).values()


def _cell(node: yaml.Node) -> Cell:
    if not isinstance(node, yaml.ScalarNode):
        return NOT_ONE_VALUE
    return None if node.tag.endswith(":null") else as_cell(node.value)


def _line(node: yaml.Node) -> int:
    return node.start_mark.line + 1


def _lines(sheet: Sheet) -> Iterator[str]:
    for column, meaning in sheet.meanings.items():
        yield from wrap(f"{column}: {meaning}", 100, initial_indent="# ", subsequent_indent="#   ")
    yield f"{sheet.name}:"
    for row in sheet.rows:
        if sheet.name == SETTINGS:
            yield f"  {row[0]}: {_scalar(row[1])}  # {row[2]}"
        else:
            given = zip(sheet.header, row, strict=True)
            pairs = (f"{column}: {_scalar(cell)}" for column, cell in given if cell is not None)
            yield f"  - {{{', '.join(pairs)}}}"
    yield ""


def _scalar(cell: Cell) -> str:
    if not isinstance(cell, str):
        return as_text(cell)
    style = None if cell.isprintable() else '"'
    listed = yaml.safe_dump(
        [cell], default_flow_style=True, default_style=style, allow_unicode=True, width=2**30
    )
    return listed.strip()[1:-1]
