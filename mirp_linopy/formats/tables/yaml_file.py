"""Tables in one YAML file: `settings` is a mapping, and each other table a list of mappings."""

from collections.abc import Iterable, Iterator
from functools import cache
from math import inf
from pathlib import Path
from textwrap import wrap

import yaml

from mirp_linopy.core.errors import InputError
from mirp_linopy.formats.atomic import atomic_file
from mirp_linopy.formats.tables.cells import Cell, Unreadable, as_cell, as_text
from mirp_linopy.formats.tables.findings import stop_if_flooded
from mirp_linopy.formats.tables.layout import (
    CHANGES,
    LIST_SETTINGS,
    SETTING_COLUMNS,
    SETTINGS,
    TABLES,
)
from mirp_linopy.formats.tables.table import (
    Row,
    Sheet,
    Table,
    is_remark,
    require_cells,
)
from mirp_linopy.formats.text import fold, read_text
from mirp_linopy.formats.yaml_text import Node, entries, pairs, parse_yaml

NOT_ONE_VALUE = Unreadable("holds a list or a mapping. Give one value, and more rows for the rest.")
# A cell is a key, a value and a share of its row's brackets.
EVENTS_PER_CELL = 3


def read_yaml(path: Path, most: float = inf) -> list[Table]:
    """The tables of a file, up to about `most` cells each. A bare list is named by the file."""
    root = parse_yaml(read_text(path), str(path), most * EVENTS_PER_CELL)
    if root.kind is list:
        return [_table(path.stem, root, path)]
    if root.kind is not dict:
        raise InputError(
            f'{path}: holds no tables. Begin with "settings:", as `mirp convert` does in a .yaml.'
        )
    named = ((key.text, node) for key, node in pairs(root))
    return [_table(name, node, path) for name, node in named if not is_remark(fold(name))]


def write_yaml(sheets: Iterable[Sheet], path: Path) -> None:
    with atomic_file(path) as staged:
        staged.write_text("\n".join(line for sheet in sheets for line in _lines(sheet)), "utf-8")


def _table(name: str, node: Node, path: Path) -> Table:
    place, faults = f'{path}, table "{name}"', list[str]()
    if fold(name) == SETTINGS and node.kind is dict:
        rows = [Row(node.line, SETTING_COLUMNS, [node.line] * 2)]
        given = entries(node, place, faults, fold).values()
        rows += [
            Row(key.line, [_cell(key), _setting(key, value)], [key.line] * 2)
            for key, value in given
        ]
    else:
        rows = _rows(list(_items(fold(name), node, place, faults)), place, faults)
    return Table.of(name, place, rows, usual_mark=".", faults=faults, is_cut=node.is_cut)


def _items(table: str, node: Node, place: str, faults: list[str]) -> Iterator[Node]:
    """A mapping for each row, also of rows that stand under their names."""
    if node.kind is dict and node.children and all(row.kind is dict for _, row in pairs(node)):
        first = TABLES[table][0] if table in TABLES.keys() - {"legs", CHANGES} else "port"
        for name, row in pairs(node):
            yield Node(name.line, dict, children=[Node(name.line, str, first), name, *row.children])
        return
    for item in node.children if node.kind is list else [node]:
        if item.kind is dict:
            yield item
        elif _cell(item) is not None:
            faults.append(
                f"{place}, line {item.line}: is not a row. "
                'Write it as "- {port: Oslo, berths: 2}".'
            )
            stop_if_flooded(faults, place)


def _rows(items: list[Node], place: str, faults: list[str]) -> list[Row]:
    """A header of all the keys, each on the line of its first use, and a row for each item."""
    spelling = cache(fold)
    records = [entries(item, place, faults, spelling) for item in items]
    keys: dict[str, Node] = {}
    for record in records:
        keys |= {name: key for name, (key, _) in record.items() if name not in keys}
    require_cells(len(keys) * len(records), place)
    lines = [key.line for key in keys.values()]
    rows = [Row(min(lines, default=0), list(map(_cell, keys.values())), lines)]
    for item, record in zip(items, records, strict=True):
        cells = [_cell(record[name][1]) if name in record else None for name in keys]
        lines = [record[name][0].line if name in record else 0 for name in keys]
        rows.append(Row(item.line, cells, lines))
    return rows


def _setting(key: Node, value: Node) -> Cell:
    is_list = value.kind is list and all(item.kind is str for item in value.children)
    if is_list and fold(key.text) in LIST_SETTINGS:
        return as_cell(", ".join(item.text for item in value.children))
    return _cell(value)


def _cell(node: Node) -> Cell:
    if node.kind is not str:
        return NOT_ONE_VALUE
    return None if node.is_null else as_cell(node.text)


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
