"""What a cell shows beside its number: a unit, a percent sign, or a time of day."""

import re
from datetime import datetime, time, timedelta
from functools import lru_cache

from mirp_linopy.formats.tables.cells import Cell, Formatted, as_cell, as_text

TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
# A spreadsheet shows 24:00 and more, in a format of clock times, as a day of January 1900.
DAY_ZERO = datetime(1899, 12, 31)


def as_shown(value: object, number_format: str) -> Cell:
    if isinstance(value, datetime) and timedelta(0) <= value - DAY_ZERO < timedelta(days=31):
        value = value - DAY_ZERO
    if isinstance(value, time):
        value = datetime.combine(DAY_ZERO, value) - DAY_ZERO
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        clock = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        # Degrees and minutes are often kept as a time, with the hemisphere in the format.
        letter = re.search(r"°.*[\"\\ ]([NSEW])\"?$", number_format.partition(";")[0])
        return f"-{clock}" if value.days < 0 else clock + (letter[1] if letter else "")
    cell = as_cell(value)
    if not isinstance(cell, float) or not (unit := _unit(number_format, cell < 0)):
        return cell
    if unit == '"%"':
        return f"{as_text(cell)}%"
    formatted = Formatted(cell)
    formatted.unit = unit
    return formatted


@lru_cache(maxsize=1024)
def _unit(number_format: str, is_negative: bool) -> str:
    """The text that a format adds. A percent sign that does not scale comes in quotes."""
    sections: list[list[str]] = [[]]
    for token in TOKEN.findall(number_format):
        sections.append([]) if token == ";" else sections[-1].append(token)
    # A comma after the digits shows thousands, so the text is not the unit of the value.
    if any(re.search(r"[0#],+(?![0#?,])", "".join(_codes(section))) for section in sections):
        return ""
    section = sections[is_negative and len(sections) > 1]
    if "%" in section:
        return "%"
    text = " ".join("".join(map(_literal, section)).strip(" -+()\xa0").split())
    return '"%"' if text == "%" else text if re.search(r"[^\s\d.,'-]", text) else ""


def _codes(section: list[str]) -> list[str]:
    return [token if len(token) == 1 else " " for token in section]


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"') if token[0] == '"' else token[1:]
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return " " if len(token) > 1 or token in "0#?.,/@" else token
