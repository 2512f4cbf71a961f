"""The two shapes of MIRPLib's files: blocks of `key value` lines, and square matrices."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

import numpy as np

from mirp_linopy.core.errors import MOST_LINES, InputError, suggest
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.limits import MOST_LABELS
from mirp_linopy.formats.tables.cells import CellError, Notation, as_whole, split_unit
from mirp_linopy.formats.tables.doubts import grouped_number
from mirp_linopy.formats.tables.findings import note, stop_if_flooded
from mirp_linopy.formats.tables.table import MOST_TITLE_ROWS, require_cells
from mirp_linopy.formats.tables.values import Values
from mirp_linopy.formats.text import read_text, tidy

CUT_SHORT = "or copy the file again if it was cut short."
MOST_BLOCKS = MOST_LABELS["vessel"]
# So many characters of a file tell how it writes numbers.
SAMPLED = 1_000_000


@dataclass(frozen=True)
class Line:
    """The words of a line, and its place for messages."""

    where: str
    words: list[str]
    notation: Notation

    def numbers(self, what: str, faults: list[str]) -> list[float]:
        """The words as numbers, with NaN for those at fault."""
        read = {}
        for word in dict.fromkeys(self.words):
            try:
                read[word] = self.notation.number(word)
            except CellError as error:
                read[word] = np.nan
                faults.append(f"{self.where}: {what} {error}")
                stop_if_flooded(faults, self.where)
        return [read[word] for word in self.words]

    def doubt_thousands(self, key: str, name: str, others: Sequence["Line"]) -> None:
        """Note a number of the field `name` that looks grouped, beside the `others` of its key."""
        lines = [self, *others]
        words = [(line, word) for line in lines for word in dict.fromkeys(line.words)]
        if found := grouped_number(FIELDS[name], (word for _, word in words), self.notation):
            note(f"{words[found[0]][0].where}: {key} {found[1]}")


@dataclass
class Block:
    """The lines about one port, vessel or class, or about the whole instance.

    Its methods add to `faults` and return NaN or nothing, so that reading can go on.
    """

    start: str
    faults: list[str]
    lines: dict[str, Line] = field(default_factory=dict)

    def where(self, key: str) -> str:
        return self.lines[key].where if key in self.lines else self.start

    def text(self, key: str) -> str:
        return " ".join(self.lines[key].words) if self._has(key) else ""

    def numbers(self, key: str) -> list[float]:
        return self.lines[key].numbers(key, self.faults) if self._has(key) else []

    def number(self, key: str) -> float:
        numbers = self.numbers(key)
        if len(numbers) > 1:
            self.faults.append(f"{self.where(key)}: {key} has {len(numbers)} values. Give one.")
        return numbers[0] if len(numbers) == 1 else np.nan

    def amount(self, key: str, name: str, values: Values) -> float:
        """The number of the field `name`, which may have a unit after it."""
        line = self.lines.get(key)
        text = " ".join(line.words) if line else ""
        if not line or not line.words or (len(line.words) > 1 and not split_unit(text)[1]):
            return self.number(key)
        try:
            return values.read(FIELDS[name], text, line.notation, lambda: line.where)  # type: ignore[return-value]
        except CellError as error:
            self.faults.append(f"{line.where}: {key} {error}")
            return np.nan

    def whole(self, key: str) -> int | None:
        number = self.number(key)
        try:
            return None if np.isnan(number) else as_whole(number)
        except CellError as error:
            self.faults.append(f"{self.where(key)}: {key} {error}")
            return None

    def _has(self, key: str) -> bool:
        if key in self.lines and self.lines[key].words:
            return True
        self.faults.append(f"{self.where(key)}: {key} is missing. Add it, {CUT_SHORT}")
        return False


def read_lines(path: Path) -> Iterator[Line]:
    """The lines that say something, also from a file that a spreadsheet has saved."""
    text = read_text(path)
    require_cells(sum(map(text.count, " \t\n;,")) // 4, str(path))
    by_commas = re.search(r"^\W?[a-z]\w+\W?,\S|^,0,1", text[:SAMPLED], re.MULTILINE)
    words = re.compile(r'[^\s;,"]+' if by_commas else r'[^\s;"]+')
    notation = Notation.of(words.findall(text[:SAMPLED]), usual=".")
    number, end = 1, 0
    for line in re.finditer(r".+", text):
        number, end = number + line.start() - end, line.end()
        if (split := words.findall(tidy(line[0]))) and not split[0].startswith("#"):
            yield Line(f"{path}, line {number}", split, notation)


def read_blocks(path: Path, keys: Collection[str], faults: list[str]) -> list[Block]:
    """A new block begins at each `name`. Text above the first key is a title."""
    spelling = {key.casefold(): key for key in keys}
    blocks: list[Block] = []
    for position, line in enumerate(read_lines(path)):
        word, *values = line.words
        key = spelling.get(word.casefold())
        if key is None:
            if len(faults) > MOST_LINES or (not blocks and position >= MOST_TITLE_ROWS):
                raise InputError(*faults, f"{path}: is not in MIRPLib's layout. Copy it again.")
            if blocks or get_close_matches(word, keys, cutoff=0.8):
                faults.append(f'{line.where}: "{word}" is not a key. {suggest(word, keys)}')
            continue
        if len(blocks) > MOST_BLOCKS:
            raise InputError(
                f"{path}: has more than the limit of {MOST_BLOCKS} entries. Split the instance."
            )
        stop_if_flooded(faults, str(path))
        if key == "name" or not blocks:
            blocks.append(Block(line.where if key == "name" else str(path), faults))
        if key in blocks[-1].lines:
            faults.append(f"{line.where}: {key} is given twice. Remove one, or add a missing name.")
        blocks[-1].lines[key] = Line(line.where, values, line.notation)
    return blocks


def read_matrices(
    path: Path, name: str, count: int, size: int, faults: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """`count` matrices of the field `name` over `size` ports, and the place of each row."""
    header = [str(port) for port in range(size)]
    lines = (
        line for line in read_lines(path) if line.words[0].isdecimal() and line.words != header
    )
    rows = list(islice(lines, count * size + 1))
    for position, line in enumerate(rows):
        if len(line.words) != size + 1 or line.words[0] != header[position % size]:
            raise InputError(
                *faults,
                f"{line.where}: should be the number {position % size} and then {size} values, one "
                f"for each port. Mend the row, {CUT_SHORT}",
            )
    if len(rows) != count * size:
        found = len(rows) if len(rows) < count * size else "more"
        raise InputError(
            *faults,
            f"{path}: has {found} rows of values where {count} x {size} are needed. "
            f"Mend it, {CUT_SHORT}",
        )
    values = np.array([line.numbers("value", faults)[1:] for line in rows])
    rows[0].doubt_thousands("value", name, rows[1:])
    places = np.array([line.where for line in rows])
    return values.reshape(count, size, size), places.reshape(count, size)
