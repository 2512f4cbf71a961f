"""From the cells given for one field to its array: the most specific row wins."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from math import isnan, prod
from typing import Any

import numpy as np

from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import Field
from mirp_linopy.core.limits import MOST_CELLS
from mirp_linopy.formats.tables.cells import as_text
from mirp_linopy.formats.tables.findings import MOST_FAULTS
from mirp_linopy.formats.tables.table import Record

UNSET = -1
MOST_VALUES = MOST_CELLS // 10


@dataclass(frozen=True)
class Scope:
    """What a row's keys select: positions along some dimensions, and all along the others."""

    at: Mapping[str, slice | list[int]]
    rank: tuple[float, ...] = ()


@dataclass(frozen=True)
class Entry:
    """One cell's value for a field; None if the cell could not be read."""

    record: Record
    column: str
    scope: Scope
    value: float | str | None

    @property
    def where(self) -> str:
        return self.record.where(self.column)


class Filled:
    """A field over the dimensions that its entries name, and the entry behind each value."""

    def __init__(self, field: Field, entries: Sequence[Entry], sizes: Mapping[str, int]) -> None:
        self.field = field
        self.entries = sorted(entries, key=lambda entry: entry.scope.rank, reverse=True)
        self.dims = tuple(d for d in field.dims if any(d in entry.scope.at for entry in entries))
        shape = [sizes[dim] for dim in self.dims]
        if prod(shape) > MOST_VALUES:
            raise InputError(
                f"{entries[0].where}: {field.name} by {', '.join(self.dims)} makes {prod(shape):,} "
                f"values, more than the limit of {MOST_VALUES:,}. Let it vary by fewer of them."
            )
        blank = "" if field.is_text else np.nan
        given = [blank if entry.value is None else entry.value for entry in self.entries]
        # The extra value at the end is the one that UNSET picks.
        self._given = np.array([*given, blank], object if field.is_text else float)
        self._source = np.full(shape, UNSET, np.int32)
        self.conflicts = list(islice(self._fill(), MOST_FAULTS + 1))

    @property
    def values(self) -> np.ndarray:
        return self._given[self._source]

    def entry_at(self, positions: Mapping[str, int]) -> Entry | None:
        sources = np.ravel(self._source[tuple(positions.get(d, slice(None)) for d in self.dims)])
        sources = sources[sources != UNSET]
        return self.entries[sources[0]] if sources.size else None

    def _fill(self) -> Iterator[str]:
        first_of_rank = 0
        for number, entry in enumerate(self.entries):
            if entry.scope.rank != self.entries[first_of_rank].scope.rank:
                first_of_rank = number
            index: Any = tuple(entry.scope.at.get(dim, slice(None)) for dim in self.dims)
            sources = np.asarray(self._source[index])
            for peer in np.unique(sources[sources >= first_of_rank]):
                other = self.entries[peer]
                if None not in (entry.value, other.value) and entry.value != other.value:
                    yield (
                        f"{entry.where}: {self.field.heading} is {as_text(entry.value)} here but "
                        f"{as_text(other.value)} at {other.where}. Remove one, or narrow its keys."
                    )
                    break
            self._source[index] = np.where(sources == UNSET, number, sources)

    def gaps(self) -> Iterator[str]:
        """A series that stops short is far more often a slip than a wish for the default."""
        default = self.field.default
        if "time" not in self.dims or (isinstance(default, float) and isnan(default)):
            return
        by_time = np.moveaxis(self._source, self.dims.index("time"), -1)
        series = by_time.reshape(-1, by_time.shape[-1])
        partial = series[(series == UNSET).any(axis=1) & (series != UNSET).any(axis=1)]
        for sources in partial:
            entry = self.entries[sources[sources != UNSET][-1]]
            yield (
                f"{entry.where}: {self.field.name} is given for some periods, but not for period "
                f"{np.argmax(sources == UNSET)} of the horizon of {len(sources)}. Add the periods, "
                "give its usual value in a row without periods, or shorten the horizon."
            )
