"""From tables to a validated instance, with every fault at its cell."""

import logging
import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.fields.declaration import LABEL_KINDS
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.validation import Fault
from mirp_linopy.formats.tables.cells import CellError, as_text, as_whole
from mirp_linopy.formats.tables.entries import Entry, Filled, Scope
from mirp_linopy.formats.tables.keys import Keys, list_labels
from mirp_linopy.formats.tables.labels import Calendar, look_alikes
from mirp_linopy.formats.tables.layout import (
    COLUMNS,
    LISTED_IN,
    SETTINGS,
    TABLES,
    short_headings,
    table_for,
    usual_keys,
)
from mirp_linopy.formats.tables.own_sheets import without_own_sheets
from mirp_linopy.formats.tables.settings import field_value, read_settings
from mirp_linopy.formats.tables.table import (
    MOST_TITLE_ROWS,
    Record,
    Table,
    known_headings,
    sharing_notation,
)
from mirp_linopy.formats.text import fold
from mirp_linopy.problems import PROBLEMS, validate

EVERYWHERE = Scope({}, (False, 0))
# The place given to a fault that only follows from a cell that could not be read.
CONSEQUENCE = "\0"

logger = logging.getLogger(__name__)


def instance_of(tables: Sequence[Table], path: Path | str, problem: str | None) -> xr.Dataset:
    """The instance in the `tables` of a file or folder, or of a source that only has a name."""
    tables = without_own_sheets(tables, problem)
    return _Reading(sharing_notation(tables), path).instance(problem)


def _default_name(path: Path | str) -> str:
    if isinstance(path, str):
        return path
    return (path.resolve().name if path.is_dir() else "") or path.stem


def _warn_of_look_alikes(instance: xr.Dataset, path: Path | str) -> None:
    """A slip in a name that no table lists makes another class, region or product."""
    for kind in ("vessel_class", "region", "product", "compartment", "mode"):
        for names in look_alikes(instance[kind].values.ravel() if kind in instance else ()):
            listed = " and ".join(f'"{name}"' for name in names)
            logger.warning(
                "%s: %s %s are taken as different. Spell alike if not.", path, kind, listed
            )


class _Reading:
    """One pass over the tables, which goes on past each fault for as long as it can."""

    def __init__(self, tables: Sequence[Table], path: Path | str) -> None:
        self.path = path
        self.faults: list[str] = []
        self.tables = self._by_name(tables)
        self.settings = read_settings(self.tables[SETTINGS], self.faults)
        self.records = {
            name: [
                record
                for table in found
                for record in table.records(COLUMNS, self.faults, short_headings(name))
            ]
            for name, found in self.tables.items()
            if name != SETTINGS
        }
        self.labels = list_labels(self.records, self.faults)
        self.entries: dict[str, list[Entry]] = {}
        self.filled: dict[str, Filled] = {}
        self.calendar = Calendar("", 24.0)
        # The fields of which some value is lost, such as the one that a misspelt heading meant.
        self.spoilt = set(re.findall(r'Did you mean "(\w+)"', "".join(self.faults)))

    def instance(self, problem: str | None) -> xr.Dataset:
        problem = problem or self._problem()
        name = self._text("name") or _default_name(self.path)
        self._read_calendar()
        horizon = self._horizon()
        sizes: dict[Any, int] = {dim: len(listed) for dim, listed in self.labels.items()}
        sizes |= {"to_port": sizes["port"], "time": horizon or 1}
        require_size(str(self.path), sizes)
        self.keys = Keys(self.labels, self.calendar, horizon or 2**31)
        self._read_values()
        for dim in ("port", "vessel"):
            if not sizes[dim]:
                self.faults.append(
                    f'{self._place(LISTED_IN[dim])}: lists no {dim}s. Add a table "{dim}s" with a '
                    f'column "{dim}" and a row for each.'
                )
        if not (problem and horizon and sizes["port"] and sizes["vessel"]):
            raise InputError(*dict.fromkeys(self.faults))

        for field, entries in self.entries.items():
            self.filled[field] = Filled(FIELDS[field], entries, sizes)
            self.faults += self.filled[field].conflicts
            self.faults += [] if field in self.spoilt else self.filled[field].gaps()
        fields = {field: (filled.dims, filled.values) for field, filled in self.filled.items()}
        labels = {dim: list(listed) for dim, listed in self.labels.items()}
        stored: dict[str, Any] = {**fields, "horizon": horizon}
        instance = make_instance(name, problem, labels, **stored)
        try:
            validate(instance, self._locate)
        except InputError as error:
            self.faults += [line for line in error.lines if not line.startswith(CONSEQUENCE)]
            if not self.faults:
                raise
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))
        _warn_of_look_alikes(instance, self.path)
        return instance

    def _by_name(self, tables: Sequence[Table]) -> dict[str, list[Table]]:
        named: dict[str, list[Table]] = {name: [] for name in TABLES}
        for table in tables:
            name, top = fold(table.name), table.rows[:MOST_TITLE_ROWS]
            if name in TABLES:
                named[name].append(table)
            elif (close := get_close_matches(name, TABLES, 1, 0.8)) or any(
                known_headings(row.cells, FIELDS) for row in top
            ):
                self.faults.append(
                    f"{table.place}: is not one of the tables. {suggest(name, TABLES)} "
                    "A table of your own has a name that begins with #."
                )
                named.get("".join(close), []).append(table)
            elif top:
                logger.warning("%s: is not one of the tables, and was not read.", table.place)
        if not any(named.values()):
            raise InputError(
                *self.faults,
                f"{self.path}: has none of the tables settings, ports, stocks and vessels. "
                "Start from the template of `mirp init --problem`.",
            )
        return named

    def _text(self, setting: str) -> str:
        record = self.settings.pop(setting, None)
        try:
            return as_text(record["value"]) if record else ""
        except CellError as error:
            assert record
            self.faults.append(f"{record.where('value')}: {setting} {error}")
            return ""

    def _problem(self) -> str | None:
        record = self.settings.get("problem")
        text = self._text("problem")
        if (problem := fold(text).replace("_", "-")) in PROBLEMS:
            return problem
        where = record.where("value") if record else self._place(SETTINGS)
        wrong = f'"{text}" is not known' if text else "is missing"
        self.faults.append(f"{where}: problem {wrong}. {suggest(text, PROBLEMS)}")
        return None

    def _setting(self, name: str) -> Any:
        if name not in self.settings:
            return None
        return self._add(name, self.settings.pop(name), "value", EVERYWHERE)

    def _read_calendar(self) -> None:
        given, hours = "start_date" in self.settings, self._setting("period_hours")
        # With a start date at fault, any other will do to check the remaining dates.
        start = self._setting("start_date") or ("2000-01-01" if given else "")
        self.calendar = Calendar(start, hours if hours and hours > 0 else 24.0)

    def _horizon(self) -> int | None:
        record = self.settings.get("horizon")
        if record is None:
            self.faults.append(f"{self._place(SETTINGS)}: horizon is missing. Add it, in periods.")
        if record is None or (value := self._setting("horizon")) is None:
            return None
        try:
            if value < 1:
                raise CellError(f"is {value:g}, which is below 1. Use 1 or more.")
            horizon = as_whole(value)
        except CellError as error:
            self.faults.append(f"{record.where('value')}: horizon {error}")
            return None
        require_size(record.where("value"), {"time": horizon})
        return horizon

    def _read_values(self) -> None:
        for name in [name for name in self.settings if name in FIELDS]:
            self._setting(name)
        for record in (record for records in self.records.values() for record in records):
            scope = self.keys.scope(record, self.faults)
            for name in record.columns:
                if name in FIELDS and record[name] is not None:
                    self._add(name, record, name, scope)

    def _add(self, name: str, record: Record, column: str, scope: Scope | None) -> Any:
        """Enter a cell's value for the field `name`, and return it."""
        field, value = FIELDS[name], None
        try:
            value = field_value(field, record[column], record.table.notation, self.calendar)
            if field.kind in LABEL_KINDS:
                value = self.keys.names[field.kind].find(str(value)) or value
            if scope and (extra := [dim for dim in scope.at if dim not in field.dims]):
                scope, home = None, self._home(name)
                raise CellError(f'cannot vary by {extra[0]}. Give it in the table "{home}".')
            if not field.dims and column != "value":
                scope = None
                raise CellError(f'is a setting. Give it in the table "{SETTINGS}".')
        except CellError as error:
            self.faults.append(f"{record.where(column)}: {field.heading} {error}")
        if scope is None or value is None:
            self.spoilt.add(name)
        if scope is not None:
            self.entries.setdefault(name, []).append(Entry(record, column, scope, value))
        return value

    def _locate(self, fault: Fault) -> str:
        positions = {
            dim: label if dim == "time" else self.keys.names[dim].positions.get(str(label), 0)
            for dim, label in fault.at.items()
            if dim == "time" or dim in self.keys.names
        }
        filled = self.filled.get(fault.field)
        entry = filled.entry_at(positions) if filled else None
        if self.spoilt & set(re.findall(r"\w+", fault.message)) - {fault.field}:
            return CONSEQUENCE
        if entry is not None and entry.value is not None:
            return entry.where
        return CONSEQUENCE if fault.field in self.spoilt else self._blank_cell(fault)

    def _blank_cell(self, fault: Fault) -> str:
        """Where a value that was not given belongs."""
        home = self._home(fault.field) if fault.field in FIELDS else SETTINGS
        headed = [
            name for name, rows in self.records.items() if rows and fault.field in rows[0].columns
        ]
        for record in (row for name in (*headed, home) for row in self.records.get(name, ())):
            keys = [dim for dim in fault.at if record[dim] is not None]
            if all(str(fault.at[dim]) == self.keys.name_in(record, dim) for dim in keys):
                return record.where(fault.field)
        return self._place(home)

    def _home(self, field: str) -> str:
        return table_for(usual_keys(FIELDS[field].dims, len(self.labels["product"]) > 1))

    def _place(self, table: str) -> str:
        found = self.tables[table]
        return found[0].place if found else f'{self.path}, table "{table}"'
