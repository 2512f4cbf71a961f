"""Which column a heading stands for, and in what unit."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from mirp_linopy.core.errors import closest
from mirp_linopy.core.fields import FIELDS, Field
from mirp_linopy.formats.tables.cells import Cell, CellError
from mirp_linopy.formats.tables.degrees import UNIT as DEGREES
from mirp_linopy.formats.tables.synonyms import ALIASES, HINTS, QUALIFIERS, TABLE_ALIASES
from mirp_linopy.formats.tables.units import (
    EXAMPLES,
    FAMILIES,
    in_unit,
    is_unit,
    measure,
    unit_mend,
)
from mirp_linopy.formats.text import fold

LONGEST = 80
BRACKETED = re.compile(r"(.*?) ?[(\[{](.*)[)\]}]")


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str = ""


class Columns:
    """The columns that a table can have.

    known: the names that are read.
    usual: those of them that belong in this table, from which suggestions come.
    renamed: the column that a name stands for in this table, if not the one of that name.
    fields: what declares the unit of a column that is not a field of instances.
    """

    def __init__(
        self,
        known: Collection[str],
        table: str = "",
        usual: Collection[str] = (),
        renamed: Mapping[str, str] | None = None,
        fields: Mapping[str, Field] | None = None,
    ) -> None:
        self.known, self.usual = known, list(usual or known)
        self.renamed, self.fields = dict(renamed or {}), {**FIELDS, **(fields or {})}
        self._spellings = {
            _letters(word): Heading(*meant.split())
            for word, meant in (ALIASES | TABLE_ALIASES.get(table, {})).items()
            if meant.split()[0] in known
        } | {_letters(name): Heading(name) for name in known}

    def find(self, cell: Cell) -> Heading | None:
        if not isinstance(cell, str) or len(cell) > LONGEST or cell.startswith("#"):
            return None
        for words, unit in splits(cell):
            if found := self._spellings.get(_letters(words)):
                if found.unit.startswith("/") and "/" not in unit and " per " not in unit:
                    unit += found.unit
                return Heading(self.renamed.get(found.name, found.name), unit or found.unit)
        return None

    def mend(self, text: str, taken: Collection[str] = (), noun: str = "column") -> str:
        """What to do about `text`, which is not a column. No mend changes what its values mean."""
        if qualifier := _qualifier(text):
            return qualifier
        free = [name for name in self.usual if self.renamed.get(name, name) not in taken]
        meant = {word: name for word, name in HINTS.items() if name in free}
        meant |= {word: name for word, name in ALIASES.items() if name in free}
        meant |= {name: name for name in free}
        readings = [(fold(words), unit) for words, unit in splits(text[:LONGEST])]
        readings.sort(key=lambda reading: (reading[0] not in meant, not reading[1]))
        own = f"A {noun} of your own has a name that begins with #."
        name, _, last = fold(text).rpartition("_")
        field = self.fields.get(self.renamed.get(meant.get(name, ""), meant.get(name, "")))
        is_clear = any(unit or words in meant for words, unit in readings)
        if field and field.unit in EXAMPLES and not is_clear:
            return f'"{last}" is no known unit of {meant[name]}. {unit_mend(field)} {own}'
        for words, unit in readings:
            # A period in days is the length of one, and no slip for the number of periods.
            words = "period_length" if noun == "setting" and unit and words == "period" else words
            if not (close := closest(words, meant)):
                continue
            # A unit among the words, as in "nm_distance", must not be lost in the renaming.
            kept = {*close.split("_"), *meant[close].split("_")}
            lost = [word for word in words.split("_") if word not in kept and _is_measure(word)]
            if offer := self._offer(meant[close], " ".join([*lost, unit]).strip()):
                return f"{offer} {own}"
        return f"This table can have: {', '.join(self.usual)}. {own}"

    def _offer(self, name: str, unit: str) -> str:
        field = self.fields.get(self.renamed.get(name, name))
        if field is None or not in_unit(field):
            return f'Did you mean "{name}"?'
        try:
            found = measure(field, unit) if unit else None
            is_angle = field.unit.startswith("degrees") and DEGREES.fullmatch(unit)
            if unit and not found and not is_angle:
                return ""
        except CellError:
            found = None
        if not unit or (found and not found.rates and found.top and found.top.name == "t"):
            return f'Did you mean "{name}"? It is {in_unit(field)}, unless you add a unit.'
        heading = f"{name} ({unit.replace('_', ' ')})"
        return f'Did you mean "{heading}"? Without a unit, it is {in_unit(field)}.'


def splits(text: str) -> Iterator[tuple[str, str]]:
    """The ways to take a heading as a name and a unit, the likeliest first."""
    text = " ".join(text.split()).rstrip(":*? ")
    if bracketed := BRACKETED.fullmatch(text):
        name, inside = bracketed[1], bracketed[2].strip()
        yield name, inside
        yield f"{inside} {name}", ""  # As in "stock (min)".
        yield text, ""
        return
    if not re.search(r"[^\w ./-]", text):
        yield text, ""
    for gap in reversed(list(re.finditer(r"[ _,-]+|(?=[/%°])|(?<=[a-z])(?=[A-Z])", text))):
        name, unit = text[: gap.start()], text[gap.end() :]
        spaced = unit.removeprefix("/ ") if " per " not in text else unit
        if name and spaced and (is_unit(spaced) or DEGREES.fullmatch(spaced.replace("_", " "))):
            yield name, spaced


def _is_measure(word: str) -> bool:
    if word.removesuffix("s") in (*FAMILIES["count"], "unit", "period", "factor", "share"):
        return False
    return word in ("rad", "radians") or is_unit(word) or bool(word and DEGREES.fullmatch(word))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _qualifier(text: str) -> str:
    words = {_letters(word): mend for word, mend in QUALIFIERS.items()}
    return words.get(_letters(text)) or words.get(fold(text).rpartition("_")[2], "") * (
        "per" not in fold(text).split("_")
    )
