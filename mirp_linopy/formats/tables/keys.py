"""The labels that the tables list, and what the key columns of a row select."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

from mirp_linopy.core.instance import SOLE_PRODUCT
from mirp_linopy.core.limits import MOST_LABELS
from mirp_linopy.formats.tables.cells import CellError, as_text, as_whole, looks_like_date
from mirp_linopy.formats.tables.entries import Scope
from mirp_linopy.formats.tables.findings import Overrun, note, stop_if_flooded
from mirp_linopy.formats.tables.labels import Calendar, Names
from mirp_linopy.formats.tables.layout import LISTED_IN, NAME_KEYS, ONE_ROW_EACH, TIME_KEYS
from mirp_linopy.formats.tables.table import Record
from mirp_linopy.formats.tables.values import under_heading

Records = dict[str, list[Record]]


def list_labels(records: Records, faults: list[str]) -> dict[str, dict[Any, Record | None]]:
    """The labels of each dimension in order, with the row that first names each.

    A row whose name is at fault is taken out of `records`, as it would only cause more faults.
    """
    labels: dict[str, dict[Any, Record | None]] = {}
    for dim, table in LISTED_IN.items():
        if dim == "product" and not records[table]:
            table = "stocks"
        one_row_each = table in ONE_ROW_EACH
        listed = labels[dim] = {}
        sound = []
        for record in records[table]:
            try:
                if record[dim] is None and one_row_each:
                    raise CellError("is blank. Name it, or remove the row.")
                label = _label(record, dim)
                if label in listed and one_row_each:
                    raise CellError(f'"{label}" is named twice. Rename or remove one.')
            except CellError as error:
                faults.append(f"{record.where(dim)}: {dim} {error}")
                stop_if_flooded(faults, record.table.place)
            else:
                sound.append(record)
                if label != "":
                    listed.setdefault(label, record)
        records[table] = sound
        require_few(dim, [record for record in listed.values() if record])
    labels["product"] = labels["product"] or {SOLE_PRODUCT: None}
    labels["call"] = dict(sorted(labels["call"].items()))
    return {dim: listed for dim, listed in labels.items() if listed or dim in ("port", "vessel")}


def require_few(dim: str, records: Sequence[Record]) -> None:
    """Refuse more labels than the limit. `records` has the first row of each."""
    if len(records) > MOST_LABELS[dim]:
        table = records[0].table
        raise Overrun(
            f"{table.place}: {'at least ' * table.is_cut}{len(records):,} {dim}s are more than "
            f"the limit of {MOST_LABELS[dim]:,}. Split the instance."
        )


class Keys:
    """Reads the key columns of rows.

    unlisted: the dimensions whose table is missing or unread, so that no name can be faulted.
    """

    def __init__(
        self,
        labels: Mapping[str, Mapping[Any, Record | None]],
        calendar: Calendar,
        horizon: int,
        unlisted: Collection[str] = (),
    ) -> None:
        self.calendar, self.horizon, self.unlisted = calendar, horizon, unlisted
        self.names = {dim: Names(dim, map(str, labels.get(dim, ()))) for dim in LISTED_IN}
        self.names["to_port"] = self.names["port"]
        self._sisters: dict[str, list[int]] = {}
        for position, record in enumerate(labels["vessel"].values()):
            with suppress(CellError):
                if record and (name := as_text(record["vessel_class"])):
                    self._sisters.setdefault(name, []).append(position)
        self._fleet = Names("vessel or class", [*labels["vessel"], *self._sisters])
        self._told_of_horizon = self._told_of_rounding = False

    def scope(self, record: Record, faults: list[str]) -> Scope | None:
        """What a row is about, or None if its keys are at fault."""
        is_sound = True
        at: dict[str, slice | list[int]] = {}
        times: dict[str, int] = {}
        for key in (key for key in (*NAME_KEYS, *TIME_KEYS) if key in record.columns):
            try:
                if record[key] is not None and key in NAME_KEYS:
                    at[key] = self._positions(record, key)
                elif record[key] is not None:
                    times |= self._periods(record, key)
            except CellError as error:
                is_sound = False
                if key.removeprefix("to_") not in self.unlisted:
                    faults.append(f"{record.where(key)}: {key} {error}")
        if not is_sound:
            return None
        # A class is more specific than a blank, and less so than a vessel.
        named = sum(1 if isinstance(positions, slice) else 0.5 for positions in at.values())
        if not times:
            return Scope(at, (False, named))
        first, last = times.get("from", 0), times.get("to", self.horizon - 1)
        if "to" in times and last < first:
            faults.append(f"{record.where('to')}: to comes before from. Swap them.")
            return None
        if first < 0 or max(first, last) >= self.horizon:
            self._tell_of_horizon(record)
        at["time"] = slice(max(first, 0), max(last + 1, 0))
        # A range with an end lies over those without, and each of those over the earlier ones.
        return Scope(at, (True, named, *((True, 0) if "to" in times else (False, first))))

    def name_in(self, record: Record, key: str) -> str | None:
        """The label that a key column holds, if it is one."""
        with suppress(CellError):
            return self.names[key].find(str(_label(record, key)))
        return None

    def _positions(self, record: Record, key: str) -> slice | list[int]:
        names = self.names[key]
        name = (self._fleet if key == "vessel" else names).require(str(_label(record, key)))
        if name not in names.positions:
            return self._sisters[name]
        return slice(names.positions[name], names.positions[name] + 1)

    def _periods(self, record: Record, key: str) -> dict[str, int]:
        cell, (notation, _) = record[key], under_heading(record.table.notation, record.unit(key))
        if key == "period" and (record["from"], record["to"]) != (None, None):
            raise CellError("is given as well as from or to. Clear one.")
        if isinstance(cell, str) and not cell.isdigit() and self.names["port"].find(cell):
            raise CellError(f'"{cell}" is a port, not a time. Head legs with port and to_port.')
        mend = "Give a period from 0, or a date as 2027-01-31."
        if (
            not looks_like_date(cell)
            and not 0 <= notation.number(cell, mend) <= MOST_LABELS["time"]
        ):
            raise CellError(f"{as_text(cell)} is not a period. Count from 0, or give a date.")
        if key == "from" and not self._told_of_rounding and self.calendar.is_inside(cell, notation):
            self._told_of_rounding = True
            note(
                f'{record.where(key)}: from "{as_text(cell)}" falls inside period '
                f"{self.calendar.period_at(cell, notation)}. All of that period changes, here and "
                "in later rows."
            )
        readers = {"from": self.calendar.period_at, "to": self.calendar.last_period}
        return {
            end: read(cell, notation) for end, read in readers.items() if key in (end, "period")
        }

    def _tell_of_horizon(self, record: Record) -> None:
        if not self._told_of_horizon:
            note(
                f"{record.where()}: reaches outside periods 0 to {self.horizon - 1}. What lies "
                "outside, here and in later rows, is left out."
            )
        self._told_of_horizon = True


def _label(record: Record, dim: str) -> str | int:
    if dim == "call" and record[dim] is not None:
        number = as_whole(record.table.notation.number(record[dim]))
        if not 0 <= number <= MOST_LABELS["call"]:
            raise CellError(f"{number} is not between 0 and {MOST_LABELS['call']}. Renumber it.")
        return number
    return as_text(record[dim])
