"""The table of settings, which says how to read the others."""

from collections.abc import Iterable
from dataclasses import replace

from mirp_linopy.core.fields import FIELDS
from mirp_linopy.formats.tables.cells import CellError, as_text
from mirp_linopy.formats.tables.findings import stop_if_flooded
from mirp_linopy.formats.tables.headings import Columns, Heading
from mirp_linopy.formats.tables.layout import SETTING_COLUMNS, SETTINGS, columns_of
from mirp_linopy.formats.tables.table import UNKNOWN_UNIT, Record, Table, heading, is_remark
from mirp_linopy.formats.tables.values import require_unit

HEADER = Columns((*SETTING_COLUMNS, "unit"), SETTINGS)


def read_settings(tables: Iterable[Table], faults: list[str]) -> dict[str, Record]:
    """The row of each setting that has a value. Any field may be one, and then holds for all."""
    settings: dict[str, Record] = {}
    for record in (row for table in tables for row in table.records(HEADER, faults)):
        name = heading(record["setting"])
        if is_remark(name):
            continue
        unit = UNKNOWN_UNIT
        found = setting_named(record["setting"])
        try:
            if found is None:
                mend = columns_of(SETTINGS).mend(as_text(record["setting"]), noun="setting")
                raise CellError(f"is not a setting. {mend}")
            if found.name in settings:
                raise CellError("is set twice. Remove one.")
            written = found.unit or as_text(record["unit"])
            require_unit(FIELDS.get(found.name), written)
            unit = written
        except CellError as error:
            faults.append(f'{record.where("setting")}: "{name}" {error}')
            stop_if_flooded(faults, record.table.place)
        if found and record["value"] is not None:
            settings.setdefault(found.name, replace(record, units={"value": unit}))
    return settings


def setting_named(cell: object) -> Heading | None:
    return columns_of(SETTINGS).find(cell if isinstance(cell, str) else None)
