"""From the tables of a file to the records of each table of an instance."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.clocks import with_clock
from mirp_linopy.formats.tables.doubts import doubt_asides
from mirp_linopy.formats.tables.findings import note
from mirp_linopy.formats.tables.headings import Columns, splits
from mirp_linopy.formats.tables.keys import Records
from mirp_linopy.formats.tables.labels import Names, names_in
from mirp_linopy.formats.tables.layout import (
    LISTED_IN,
    NAME_KEYS,
    ONE_ROW_EACH,
    SETTINGS,
    TABLES,
    TIME_KEYS,
    columns_of,
)
from mirp_linopy.formats.tables.matrix import matrix_header, matrix_records
from mirp_linopy.formats.tables.synonyms import MATRIX_FIELDS, TABLE_NAMES
from mirp_linopy.formats.tables.table import MOST_TITLE_ROWS, Record, Table, known_headings
from mirp_linopy.formats.tables.totals import has_words, without_totals
from mirp_linopy.formats.tables.units import is_unit
from mirp_linopy.formats.text import fold

Tables = dict[str, list[Table]]


def meant_table(table: Table) -> str | None:
    """The table that this one is by another name, such as "ships" or "distances (nm)"."""
    for words, unit in splits(table.name):
        name = TABLE_NAMES.get(fold(words), fold(words))
        if name in TABLES and (not unit or (name == "legs" and is_unit(unit))):
            return name
    return None


def by_name(tables: Sequence[Table], path: Path | str, faults: list[str]) -> Tables:
    """The tables under each name, with the faults and notes that their files gave them."""
    named: Tables = {name: [t for t in tables if fold(t.name) == name] for name in TABLES}
    for table in (table for table in tables if fold(table.name) not in TABLES):
        name, top, meant = fold(table.name), table.rows[:MOST_TITLE_ROWS], meant_table(table)
        has_fields = any(known_headings(row.cells, FIELDS) for row in top)
        # A sheet of the planner's own may have such a name, beside the table itself.
        is_lacking = meant and not any(fold(t.name) == meant for t in named[meant])
        if meant and is_lacking and _fits(table, meant, tables):
            note(f'{table.place}: was read as the table "{meant}".')
            named[meant].append(table)
        elif (close := get_close_matches(name, TABLES, 1, 0.8)) or has_fields:
            mend = f'Move its rows to "{meant}".' if meant else suggest(name, TABLES)
            faults.append(
                f"{table.place}: is not one of the tables. {mend} "
                "A table of your own has a name that begins with #."
            )
            named.get("".join(close), []).append(table)
        elif top or table.faults:
            note(f"{table.place}: is not one of the tables, and was not read.")
    for table in (table for found in named.values() for table in found):
        faults += table.faults
        for line in table.notes:
            note(line)
    if not any(named.values()):
        raise InputError(
            *faults,
            f"{path}: has none of the tables settings, ports, stocks and vessels. "
            "Start from the template of `mirp init --problem`.",
        )
    return named


def records_of(tables: Tables, fields: Collection[str], faults: list[str]) -> Records:
    """The rows of data in each table but the settings. `fields` are those to suggest."""
    by_table: dict[str, list[list[Record]]] = {}
    ports = Names("port", ())
    for name in (name for name in TABLES if name != SETTINGS):
        columns = columns_of(name, tuple(fields))
        by_table[name] = [_records(name, table, columns, ports, faults) for table in tables[name]]
        if name == "ports":
            ports = names_in([row for rows in by_table[name] for row in rows], "port")
    every = {name: [row for rows in found for row in rows] for name, found in by_table.items()}
    names = _RealNames(every)
    return {
        name: [
            row for rows in found for row in without_totals(rows, (*NAME_KEYS, *TIME_KEYS), names)
        ]
        for name, found in by_table.items()
    }


class _RealNames:
    """Tells a port that is called Total from a total: some row says more of it than numbers."""

    def __init__(self, records: Records) -> None:
        self.records = records
        self.known: dict[tuple[str, object], bool] = {}

    def __call__(self, record: Record, key: str) -> bool:
        dim, name = key.removeprefix("to_"), record[key]
        if (dim, name) not in self.known:
            listing = self.records.get(LISTED_IN.get(dim, ""), [])
            listing = listing or (self.records["stocks"] if dim == "product" else [])
            rows = [row for row in listing if name in (row[dim], row["vessel_class"])]
            if rows and dim in ("port", "product"):
                rows += [row for row in self.records["stocks"] if row[dim] == name]
            elif rows and dim != "vessel":
                self.known[dim, name] = len(rows) == len(listing) or rows[-1] is not listing[-1]
            self.known.setdefault(
                (dim, name), any(map(has_words, rows)) or self._is_used(dim, rows)
            )
        return self.known[dim, name]

    def _is_used(self, dim: str, rows: Sequence[Record]) -> bool:
        """Whether a leg or a field such as start_port names it."""
        names = {row[dim] for row in rows}
        fields = [name for name, field in FIELDS.items() if field.kind == dim]
        legs = (leg for leg in self.records["legs"] if leg["port"] and leg["to_port"])
        return bool(names) and (
            any(leg[key] in names for leg in legs for key in {dim, f"to_{dim}"})
            or any(
                row[f] in names for rows in self.records.values() for row in rows for f in fields
            )
        )


def _fits(table: Table, name: str, tables: Sequence[Table]) -> bool:
    columns = columns_of(name)
    if name == "legs" and table.rows:
        listing = [other for other in tables if meant_table(other) == "ports"]
        rows = [row for other in listing for row in other.records(columns_of("ports"), [])]
        if matrix_header(table, names_in(rows, "port")) is not None:
            return True
    return bool(table.headed(columns) & FIELDS.keys())


def _records(
    name: str, table: Table, columns: Columns, ports: Names, faults: list[str]
) -> list[Record]:
    if name == "legs" and (start := matrix_header(table, ports)) is not None:
        return matrix_records(table, start, ports, faults)
    records = table.records(columns, faults)
    if not records:
        return records
    headed = records[0].columns
    if name in ONE_ROW_EACH and TABLES[name][0] not in headed:
        if not any(f'"{TABLES[name][0]}"?' in fault for fault in faults):
            faults.append(f'{table.place}: has no column "{TABLES[name][0]}". Add it, with names.')
        return []
    if name == "legs":
        records = _with_unit_of_name(_with_ends(records, ports), table)
    doubt_asides(records)
    if name == "vessels":
        return with_clock(records, "start_date", "start_time", "start_time", faults)
    return records


def _with_ends(records: list[Record], ports: Names) -> list[Record]:
    """In legs, `from` and `to` are ports if that is what they hold."""
    columns = dict(records[0].columns)
    for word, key in (("from", "port"), ("to", "to_port")):
        if word in columns and key not in columns:
            given = names_in(records[:MOST_TITLE_ROWS], word).positions
            if any(not name.isdigit() and ports.find(name) for name in given):
                columns[key] = columns.pop(word)
    if columns == records[0].columns:
        return records
    return [replace(record, columns=columns) for record in records]


def _with_unit_of_name(records: list[Record], table: Table) -> list[Record]:
    """A table called "distances (nm)" has them in that unit."""
    words, unit = next((split for split in splits(table.name) if is_unit(split[1])), ("", ""))
    field = MATRIX_FIELDS.get(fold(words), "distance")
    if not unit or records[0].unit(field):
        return records
    units = {**records[0].units, field: unit}
    return [replace(record, units=units) for record in records]
