"""Legs as a matrix: a row for each port of departure, and a column for each port of arrival."""

import re
from collections.abc import Sequence
from contextlib import suppress

from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.formats.tables.cells import Cell, CellError, Unreadable, as_text, split_unit
from mirp_linopy.formats.tables.findings import note, stop_if_flooded
from mirp_linopy.formats.tables.headings import Heading, splits
from mirp_linopy.formats.tables.labels import Names
from mirp_linopy.formats.tables.layout import columns_of
from mirp_linopy.formats.tables.synonyms import MATRIX_FIELDS
from mirp_linopy.formats.tables.table import (
    MOST_TITLE_ROWS,
    UNKNOWN_UNIT,
    Record,
    Row,
    Table,
    cell_at,
    heading,
    is_remark,
)
from mirp_linopy.formats.tables.totals import is_total
from mirp_linopy.formats.tables.units import is_unit, measure
from mirp_linopy.formats.tables.values import require_unit
from mirp_linopy.formats.text import fold

NO_LEG = ("-", "--", "\u2013", "\u2014", "x", "X")
SUBJECTS = {
    "distance": r"\bdist",
    "travel_time": r"\b(times?|durations?|days|hours|periods)\b",
    "travel_cost": r"\bcosts?\b",
}
PLAIN_WORD = re.compile(
    r"(?i)(from|to|port|origin|destination|leg|distance|name|terminal)s?"
    r"|matrix|table|sea|sailing|between|the|of|by|unnamed|index"
)
LENGTHS = re.compile(r"\b((nautical |statute |sea )?miles|nmi?|mi|km|days|hours)\b", re.IGNORECASE)


def matrix_header(table: Table, ports: Names) -> int | None:
    """The position of the row that names ports of arrival, if the table is a matrix."""
    columns = columns_of("legs")
    for position, row in enumerate(table.rows[:MOST_TITLE_ROWS]):
        named = sum(_port(cell, ports) is not None for cell in row.cells)
        found = {h.name for c in row.cells if not _port(c, ports) and (h := columns.find(c))}
        if len(found) > 1:
            return None
        below = table.rows[position + 1 : position + MOST_TITLE_ROWS]
        if named > (0 if _has_corner(row, ports) else 1) and below:
            side = _side(below)
            is_matrix = any(_port(cell_at(other, side), ports) for other in below)
            twice = any(_port(cell_at(other, side + 1), ports) for other in below)
            return position if is_matrix and not twice else None
    return None


def matrix_records(table: Table, start: int, ports: Names, faults: list[str]) -> list[Record]:
    """A record for each leg. A distance that only repeats the way there is left out."""
    header, body = table.rows[start], table.rows[start + 1 :]
    side = _side(body)
    arrivals = list(header.cells)
    if _port(cell_at(header, side), ports) and len(arrivals) < max(len(row.cells) for row in body):
        arrivals.insert(side, None)  # R and pandas may write no corner.
    titles = [cell for row in table.rows[:start] for cell in row.cells]
    lone = [cell_at(row, side) for row in body if row.cells.count(None) == len(row.cells) - 1]
    titles += [cell for cell in lone if not _port(cell, ports)]
    subject = _subject(table, [arrivals[side], table.name, *titles], faults)
    read: dict[int, Cell] = {}
    for column, cell in enumerate(arrivals):
        if column > side and cell is not None and not _is_aside(table, header, column, cell, ports):
            read[column] = cell
            try:
                ports.require(cell)
            except CellError as error:
                faults.append(f"{table.where(header, column)}: to_port {error}")
                read[column] = None
    stop_if_flooded(faults, table.place)
    legs: dict[tuple[str | None, str | None], list[Record]] = {}
    for row in table.unmerged(body, [side, *read]):
        origin = cell_at(row, side)
        if _is_aside(table, row, side, origin, ports):
            continue
        if origin is None:
            faults.append(f"{table.where(row, side)}: port is blank. Name it, or remove the row.")
            continue
        # Each record sees the ports of arrival as further cells of its row.
        width = max(len(row.cells), len(arrivals))
        cells = [*row.cells, *[None] * (width - len(row.cells)), *arrivals]
        wide = Row(row.number, cells, row.lines)
        for column in range(side + 1, width):
            if cells[column] is not None and cell_at(Row(0, arrivals), column) is None:
                faults.append(
                    f"{table.where(row, column)}: has a value but no port above it. Name it."
                )
            elif read.get(column) is not None and cells[column] not in (None, *NO_LEG):
                columns = {"port": side, "to_port": width + column, subject.name: column}
                leg = _port(origin, ports), _port(read[column], ports)
                record = Record(table, wide, columns, {subject.name: subject.unit})
                legs.setdefault(leg, []).append(record)
        stop_if_flooded(faults, table.place)
    return _without_repeats(legs, subject.name)


def _subject(table: Table, words: Sequence[Cell], faults: list[str]) -> Heading:
    """The field and the unit that the corner, the table's name or its title gives."""
    texts = [word for word in words if isinstance(word, str)]
    name = MATRIX_FIELDS.get(fold(next(splits(table.name), (table.name,))[0]))
    units = [unit for text in texts for unit in _units_named(text)]
    spaced = " ".join(texts).replace("_", " ")
    said = [name for name, word in SUBJECTS.items() if re.search(word, spaced, re.IGNORECASE)]
    subject = Heading(name or next(iter(said), "distance"), next(iter(units), ""))
    try:
        require_unit(FIELDS[subject.name], subject.unit)
        _require_one(FIELDS[subject.name], units)
    except CellError as error:
        faults.append(f"{table.place}: the matrix of {subject.name} {error}")
        return Heading(subject.name, UNKNOWN_UNIT)
    for text in texts if subject.name == "distance" and not units else ():
        if not all(map(PLAIN_WORD.fullmatch, re.findall(r"[^\W\d_]+", text))):
            note(
                f'{table.place}: "{text}" names no known unit, so the matrix is in km. To be sure, '
                'write "km" or "nm" in its corner.'
            )
    return subject


def _require_one(field: Field, units: Sequence[str]) -> None:
    named: dict[tuple[float, float], str] = {}
    for unit in units:
        with suppress(CellError):
            is_part = any(unit in longer for longer in named.values())
            if not is_part and (found := measure(field, unit)):
                named.setdefault((found.times, found.over), unit)
    if len(named) > 1:
        both = " and ".join(f'"{unit}"' for unit in named.values())
        raise CellError(f"is said to be in {both}. Name only the unit of its numbers.")


def _units_named(text: str) -> list[str]:
    """The longest first, so that nautical miles are not taken for miles."""
    units = [unit for _, unit in splits(text) if is_unit(unit)]
    return sorted([*units, *(found[0] for found in LENGTHS.finditer(text))], key=len, reverse=True)


def _without_repeats(
    legs: dict[tuple[str | None, str | None], list[Record]], name: str
) -> list[Record]:
    kept: dict[tuple[str | None, str | None], list[Record]] = {}
    padding = []
    for (origin, arrival), records in legs.items():
        back = legs.get((arrival, origin), [])
        if origin == arrival and _is_zero(records[0], name):
            continue
        if name == "distance" and len(records) == len(back) == 1:
            if (arrival, origin) in kept and back[0][name] == records[0][name]:
                continue
            if _is_zero(records[0], name) and not _is_zero(back[0], name):
                padding += records
                continue
        kept[origin, arrival] = records
    if padding:
        note(f"{padding[0].where(name)}: a distance of 0 was replaced by that of the way back.")
    return [record for records in kept.values() for record in records]


def _is_zero(record: Record, name: str) -> bool:
    with suppress(CellError):
        return record.table.notation.number(split_unit(record[name])[0]) == 0
    return False


def _is_aside(table: Table, row: Row, column: int, cell: Cell, ports: Names) -> bool:
    if _port(cell, ports):
        return False
    if is_total(cell):
        note(f"{table.where(row, column)}: heads a total, which was left out.")
    return is_total(cell) or is_remark(heading(cell))


def _has_corner(row: Row, ports: Names) -> bool:
    return not _port(row.cells[0], ports)


def _side(body: Sequence[Row]) -> int:
    """The column that names the ports of departure: the first that holds anything."""
    return min(next(i for i, cell in enumerate(row.cells) if cell is not None) for row in body)


def _port(cell: Cell, ports: Names) -> str | None:
    return None if cell is None or isinstance(cell, Unreadable) else ports.find(as_text(cell))
