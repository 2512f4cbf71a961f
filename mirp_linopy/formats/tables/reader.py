"""From tables to a validated instance, with every fault at its cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.core.fields.declaration import LABEL_KINDS
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.limits import require_size
from mirp_linopy.core.validation import Fault, field_faults
from mirp_linopy.formats.tables.amounts import Amount, Place
from mirp_linopy.formats.tables.cells import CellError, as_text, as_whole
from mirp_linopy.formats.tables.doubts import doubt_blank_keys, doubt_names, doubt_thousands
from mirp_linopy.formats.tables.entries import Entry, Filled, Scope
from mirp_linopy.formats.tables.findings import gathered, note, stop_if_flooded
from mirp_linopy.formats.tables.gathering import by_name, records_of
from mirp_linopy.formats.tables.keys import Keys, list_labels
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.layout import (
    LISTED_IN,
    NAME_KEYS,
    SETTINGS,
    TIME_KEYS,
    columns_of,
    table_for,
    usual_keys,
)
from mirp_linopy.formats.tables.own_sheets import without_own_sheets
from mirp_linopy.formats.tables.settings import read_settings
from mirp_linopy.formats.tables.synonyms import HINTS
from mirp_linopy.formats.tables.table import UNKNOWN_UNIT, Record, Table, sharing_notation
from mirp_linopy.formats.tables.units import in_unit
from mirp_linopy.formats.tables.values import Values
from mirp_linopy.formats.text import fold
from mirp_linopy.formats.voyage_doubts import far_travel_times, kept_positions
from mirp_linopy.problems import PROBLEMS, get_problem, validate

EVERYWHERE = Scope({}, (False, 0))
# The place given to a fault that only follows from a cell that could not be read.
CONSEQUENCE = "\0"


def instance_of(tables: Sequence[Table], path: Path | str, problem: str | None) -> xr.Dataset:
    """The instance in the `tables` of a file or folder, or of a source that only has a name."""
    tables = without_own_sheets(tables, problem)
    return _Reading(sharing_notation(tables), path, problem).instance()


def _default_name(path: Path | str) -> str:
    if isinstance(path, str):
        return path
    return (path.resolve().name if path.is_dir() else "") or path.stem


class _Reading:
    """One pass over the tables, which goes on past each fault for as long as it can."""

    def __init__(self, tables: Sequence[Table], path: Path | str, problem: str | None) -> None:
        self.path = path
        self.faults: list[str] = []
        self.tables = by_name(tables, path, self.faults)
        self.settings = read_settings(self.tables[SETTINGS], self.faults)
        self.problem = problem or self._problem()
        self.rules = get_problem(self.problem) if self.problem else None
        self.fields = tuple(self.rules.fields if self.rules else FIELDS)
        self.records = records_of(self.tables, self.fields, self.faults)
        self.labels = list_labels(self.records, self.faults)
        self.entries: dict[str, list[Entry]] = {}
        self.filled: dict[str, Filled] = {}
        self.values = Values(Calendar("", 24.0))
        self.out_of_range: list[str] = []
        # The fields of which some value is lost, such as the one that a misspelt heading meant.
        self.spoilt = set(
            re.findall(r'(?:Did you mean "|known unit of )(\w+)', "".join(self.faults))
        )
        # The tables with an unknown column, which may be a key or a leg's distance.
        unknown = [fault for fault in self.faults if '" is not a column.' in fault]
        self.misheaded = {
            table for table in tables if any(fault.startswith(table.place) for fault in unknown)
        }
        if self.misheaded & set(self.tables["legs"]):
            self.spoilt.add("distance")
        # The tables of which some rows are lost.
        self.partial = {
            name for name, found in self.tables.items() if any(t.is_cut or t.faults for t in found)
        }
        self.is_cut = any(table.is_cut for table in tables)

    def instance(self) -> xr.Dataset:
        name = self._text("name") or _default_name(self.path)
        self._read_calendar()
        horizon = self._horizon()
        sizes: dict[Any, int] = {dim: len(listed) for dim, listed in self.labels.items()}
        sizes |= {"to_port": sizes["port"], "time": horizon or 1}
        require_size(str(self.path), sizes)
        self.keys = Keys(self.labels, self.values.calendar, horizon or 2**31, self._unlisted())
        self._read_values([dim for dim, size in sizes.items() if size > 1])
        for dim in ("port", "vessel"):
            place = self._place(LISTED_IN[dim])
            if not sizes[dim] and not any(fault.startswith(place) for fault in self.faults):
                self.faults.append(
                    f'{place}: lists no {dim}s. Add a table "{dim}s" with a column "{dim}" and a '
                    "row for each."
                )
        if not (sizes["port"] and sizes["vessel"]):
            raise InputError(*gathered(self.faults))
        fields = self._fill(sizes, has_horizon=bool(horizon))
        if self.is_cut:
            raise InputError(*self.faults)
        labels = {dim: list(listed) for dim, listed in self.labels.items()}
        instance = make_instance(name, self.problem or "", labels, **fields)
        self._validate(instance, is_whole=bool(horizon) and not self.partial)
        doubt_names(instance, self.path)
        for doubt in (*far_travel_times(instance), *kept_positions(instance)):
            note(f"{self._locate(doubt)}: {doubt}")
        return instance

    def _unlisted(self) -> set[str]:
        """The dimensions of which a name cannot be faulted, as not all of them are known."""
        tables = {dim: {table} for dim, table in LISTED_IN.items()}
        tables["product"] |= set() if self.records["products"] else {"stocks"}
        # A long YAML file is not read past its first long table, unless the next can be found.
        unseen = set() if self.tables[SETTINGS] else self.tables.keys() - self.partial
        unlisted = {dim for dim, names in tables.items() if names & (self.partial | unseen)}
        return unlisted | {dim for dim in ("port", "vessel") if not self.labels[dim]}

    def _fill(self, sizes: dict[Any, int], has_horizon: bool) -> dict[str, Any]:
        amounts = self.values.amounts
        amounts.settle(self.faults)
        for field, entries in self.entries.items():
            entries = [
                replace(entry, value=amounts.converted(entry.value))
                if isinstance(entry.value, Amount)
                else entry
                for entry in entries
            ]
            self.filled[field] = Filled(FIELDS[field], entries, sizes)
            self.faults += self.filled[field].conflicts
            stop_if_flooded(self.faults, entries[-1].record.table.place)
            if has_horizon and not self.partial and field not in self.spoilt:
                self.faults += self.filled[field].gaps()
        fields = {field: (filled.dims, filled.values) for field, filled in self.filled.items()}
        return {**fields, "horizon": sizes["time"]}

    def _validate(self, instance: xr.Dataset, is_whole: bool) -> None:
        """Of tables that are not whole, only the values that they do have are judged."""
        if is_whole and self.rules:
            try:
                validate(instance, self._locate)
            except InputError as error:
                own = [line for line in error.lines if not line.startswith(CONSEQUENCE)]
                self.faults += own if own or self.faults else error.lines
        else:
            signed = self.rules.signed if self.rules else tuple(FIELDS)
            for fault in field_faults(instance, {}, signed=signed):
                if (place := self._locate(fault)) != CONSEQUENCE:
                    self.faults.append(f"{place}: {fault}")
        if self.faults:
            raise InputError(*gathered(self.faults))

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
        if not record and self._has_lost_settings():
            return None
        where = record.where("value") if record else self._place(SETTINGS)
        wrong = f'"{text}" is not known' if text else "is missing"
        self.faults.append(f"{where}: problem {wrong}. {suggest(text, PROBLEMS)}")
        return None

    def _has_lost_settings(self) -> bool:
        return any(table.faults and not table.rows for table in self.tables[SETTINGS])

    def _setting(self, name: str) -> Any:
        if name not in self.settings:
            return None
        return self._add(name, self.settings.pop(name), "value", EVERYWHERE)

    def _read_calendar(self) -> None:
        given, hours = "start_date" in self.settings, self._setting("period_hours")
        # With a start date at fault, any other will do to check the remaining dates.
        is_due = given or "start_date" in self.spoilt or not self.settings
        start = self._setting("start_date") or ("2000-01-01" if is_due else "")
        self.values.calendar = Calendar(start, hours if hours and hours > 0 else 24.0)
        self.values.whole_periods = bool(self.rules and self.rules.discrete)

    def _horizon(self) -> int | None:
        record = self.settings.get("horizon")
        if record is None and "horizon" not in self.spoilt and not self._has_lost_settings():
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

    def _read_values(self, several: list[str]) -> None:
        """`several` are the dimensions with more than one label."""
        for name in [name for name in self.settings if name in FIELDS]:
            doubt_thousands([self.settings[name]], "value", FIELDS[name])
            self._setting(name)
        every = (record for records in self.records.values() for record in records)
        for table, rows in groupby(every, lambda record: record.table):
            records = list(rows)
            names = [name for name in records[0].columns if name in FIELDS]
            lacks_key = table in self.misheaded and self.spoilt & {*NAME_KEYS, *TIME_KEYS}
            for record in records:
                scope = None if lacks_key else self.keys.scope(record, self.faults)
                for name in names:
                    if record[name] is not None:
                        self._add(name, record, name, scope)
                stop_if_flooded(self.faults, table.place)
                stop_if_flooded(self.out_of_range, table.place)
            doubt_blank_keys(records, several)
            for name in names:
                doubt_thousands(records, name, FIELDS[name])

    def _add(self, name: str, record: Record, column: str, scope: Scope | None) -> Any:
        """Enter a cell's value for the field `name`, and return it."""
        field, value, place = FIELDS[name], None, partial(record.where, column)
        try:
            if (unit := record.unit(column)) != UNKNOWN_UNIT:
                value = self.values.read(field, record[column], record.table.notation, place, unit)
            if self.is_cut and isinstance(value, float):
                self._count_range(field, value, place)
            if field.kind in LABEL_KINDS:
                value = self.keys.names[field.kind].find(str(value)) or value
            if scope and (extra := [dim for dim in scope.at if dim not in field.dims]):
                scope = None
                raise CellError(f"cannot vary by {extra[0]}. {self._elsewhere(name, record)}")
            if not field.dims and column != "value":
                scope = None
                raise CellError(f'is a setting. Give it in the table "{SETTINGS}".')
        except CellError as error:
            self.faults.append(f"{place()}: {field.heading} {error}")
        if scope is None or value is None:
            self.spoilt.add(name)
        if scope is not None:
            self.entries.setdefault(name, []).append(Entry(record, column, scope, value))
        return value

    def _count_range(self, field: Field, value: float, place: Place) -> None:
        """Validation would tell of these, but only once all of a long table had been read."""
        is_signed = not self.rules or field.name in self.rules.signed
        if value > field.most or (value < field.least and not is_signed):
            bound = f"{field.most:g} or less" if value > field.most else f"{field.least:g} or more"
            self.out_of_range.append(f"{place()}: {field.heading} is {value:g}. Use {bound}.")

    def _elsewhere(self, name: str, record: Record) -> str:
        """The mend for a field in the wrong table, where its word may mean another."""
        table = fold(record.table.name)
        if table in self.tables and HINTS.get(name) in columns_of(table, self.fields).usual:
            self.spoilt.add(HINTS[name])
            return f'Did you mean "{HINTS[name]}"? It is {in_unit(FIELDS[HINTS[name]])}.'
        return f'Give it in the table "{self._home(name)}".'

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
