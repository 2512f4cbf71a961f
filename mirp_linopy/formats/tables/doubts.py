"""Notes on cells that have one meaning here, but often another to whoever typed them."""

import re
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import xarray as xr

from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.formats.tables.cells import ERROR_VALUE, Cell, Notation, split_unit
from mirp_linopy.formats.tables.findings import listed, note
from mirp_linopy.formats.tables.labels import look_alikes
from mirp_linopy.formats.tables.layout import NAME_KEYS, TIME_KEYS
from mirp_linopy.formats.tables.table import Record, cell_at
from mirp_linopy.formats.tables.units import in_unit

GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
DECIMAL = re.compile(r"[-+]?\d*[.,](\d+)")
UNLISTED_NAMES = ("vessel_class", "region", "product", "compartment", "mode")
THOUSANDS = r"kt|k(usd|eur)|thousands?|millions?|(?<![\d.,])000s?"
# By the beginning of a field's unit, the words for others that would change its values.
ASIDES = {
    unit: re.compile(rf"(in )?\b({words})\b\.?", re.IGNORECASE)
    for unit, words in {
        "km": r"n\.?mi?|((nautical|statute|sea) )?miles?|nautical",
        "knots": "km/h|kmp?h|kph|mph",
        "periods": "hours|hrs|weeks",
        "units per period": rf"(per |\w*/)(h|hour|week|month|year)|{THOUSANDS}",
        "units": THOUSANDS,
        "money per km": r"(per |\w*/)(nm|(nautical )?mile)",
        "money": THOUSANDS,
    }.items()
}


def doubt_blank_keys(records: Sequence[Record], dims: Collection[str]) -> None:
    """A blank key means all, but under a filled one it is often meant as "the same as above".

    dims: those that have several labels.
    """
    columns = records[0].columns if records else {}
    groups = {key: (key,) for key in NAME_KEYS if key in dims} | {"time": TIME_KEYS}
    for dim, group in groups.items():
        keys = [key for key in group if key in columns]
        fields = [name for name in columns if name in FIELDS and dim in FIELDS[name].dims]
        blanks, is_below = [], False
        for record in records if keys and fields else ():
            if any(record[key] is not None for key in keys):
                is_below = True
            elif (
                is_below and _is_typed(record, keys) and any(record[f] is not None for f in fields)
            ):
                blanks.append(record)
        if blanks:
            things = {"time": "period", "to_port": "port"}.get(dim, dim)
            more = [record.row.number for record in blanks[1:]]
            likewise = f" Likewise {listed('row', more)}." if more else ""
            note(
                f"{blanks[0].where(keys[0])}: {keys[0]} is blank, so the row applies to all "
                f'{things}s.{likewise} If it means "as above", fill it in. If not, move the row '
                "to the top."
            )


def doubt_thousands(records: Sequence[Record], column: str, field: Field) -> None:
    cells = (record[column] for record in records)
    if found := grouped_number(field, cells, records[0].table.notation):
        note(f"{records[found[0]].where(column)}: {field.heading} {found[1]}")


def grouped_number(
    field: Field, cells: Iterable[Cell], notation: Notation
) -> tuple[int, str] | None:
    """The first of a field's cells that is read as 60 but looks like 60.000, and what to say."""
    if not field.unit.startswith(("units", "money", "km")):
        return None
    suspects, places = [], set[int]()
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and not cell.isdigit():
            text = str(split_unit(cell)[0])
            if match := GROUPED.fullmatch(text):
                suspects.append((position, text, match[1]))
            elif match := DECIMAL.fullmatch(text):
                places.add(len(match[1]))
    # Beside 0.125, three decimals are the column's habit. Beside 12.5, only 60.000 is odd.
    ending = "00" if places else "0" if field.unit.startswith("money per") else ""
    for position, text, mark in () if 3 in places else suspects:
        if text.endswith(ending) and notation.reads_as_decimal(mark):
            return position, (
                f'"{text}" was read as {float(text.replace(",", ".")):g}. If "{mark}" is a '
                f"thousands separator, write {text.replace(mark, '')}, and likewise in other rows."
            )
    return None


def doubt_asides(records: Sequence[Record]) -> None:
    """A title or a remark is not read, though it may be the only place that names a unit."""
    table, first = records[0].table, records[0]
    read, data = set(first.columns.values()), {record.row.number for record in records}
    bare = [FIELDS[name] for name in first.columns if name in FIELDS and not first.unit(name)]
    bare = [field for field in bare if _has_bare_numbers(records, field.name)]
    for row in table.rows:
        is_data = row.number in data
        if not is_data and all(cell_at(row, position) is not None for position in read):
            continue  # The header, or a row of units.
        for position, cell in enumerate(row.cells):
            if not isinstance(cell, str) or (is_data and position in read):
                continue
            for field in list(bare):
                pattern = next((p for u, p in ASIDES.items() if field.unit.startswith(u)), None)
                if pattern and (pattern.fullmatch if is_data else pattern.search)(cell):
                    bare.remove(field)
                    note(
                        f'{table.where(row, position)}: "{cell}" is not read, so {field.heading} '
                        f"is {in_unit(field)}. If it is in another unit, name that in its heading."
                    )


def _has_bare_numbers(records: Sequence[Record], column: str) -> bool:
    cells = (record[column] for record in records)
    return any(cell is not None and not split_unit(cell)[1] for cell in cells)


def doubt_names(instance: xr.Dataset, path: Path | str) -> None:
    """A slip in a name that no table lists makes another class, region or product."""
    for kind in ("port", "vessel", *UNLISTED_NAMES):
        for name in set(instance[kind].values.ravel() if kind in instance else ()):
            if ERROR_VALUE.fullmatch(name):
                note(f'{path}: {kind} "{name}" was read as a name. If a formula failed, mend it.')
    for kind in UNLISTED_NAMES:
        for names in look_alikes(instance[kind].values.ravel() if kind in instance else ()):
            both = " and ".join(f'"{name}"' for name in names)
            note(f"{path}: {kind} {both} are taken as different. Spell alike if not.")


def _is_typed(record: Record, keys: Sequence[str]) -> bool:
    """In YAML, a key that is left out is not a blank."""
    lines = record.row.lines
    return not lines or any(lines[record.columns[key]] for key in keys)
