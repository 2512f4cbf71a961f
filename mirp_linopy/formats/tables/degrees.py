"""Latitudes and longitudes as charts and port guides write them."""

import re

from mirp_linopy.formats.tables.cells import Cell, CellError, Formatted, as_text

SIGNS = {"latitude": {"N": 1, "S": -1}, "longitude": {"E": 1, "W": -1}}
HEMISPHERE = r"north|south|east|west|[NSEW]"
PART = r"(\d+(?:[.,]\d*)?)"
DEGREE, MINUTE = r"(?:[°º˚]|deg(?:rees?)?\.?)", "['\u2032\u2019\u2018\u00b4`]"
SECOND = f'(?:["\u2033\u201d\u201c]|{MINUTE}{{2}})'
ANGLE = re.compile(
    rf"({HEMISPHERE})? ?([-+]?){PART}"
    rf"(?:(?: ?{DEGREE} ?|[ :-]){PART}(?:(?: ?{MINUTE} ?|[ :-]){PART} ?{SECOND}?| ?{MINUTE})?"
    rf"| ?{DEGREE})? ?({HEMISPHERE})?",
    re.IGNORECASE,
)
UNIT = re.compile(
    rf"(?:in )?(?:decimal ?)?(?:{DEGREE}|dd|dms|ddm|wgs ?84)? ?({HEMISPHERE})?", re.IGNORECASE
)
# UN/LOCODE runs degrees and minutes together: 5157N 00403E.
RUN_TOGETHER = {"latitude": 4, "longitude": 5}


def hemisphere_of(name: str, unit: str) -> int | None:
    """The sign that a unit such as "°W" gives to `name`, or None if it is no unit of degrees."""
    if match := UNIT.fullmatch(unit.replace("_", " ").strip()):
        return _sign(name, match[1] or "", unit)
    return None


def as_degrees(name: str, cell: Cell, sign: int = 1) -> float:
    """Degrees north or east. `sign` is -1 under a heading that counts south or west."""
    if isinstance(cell, Formatted) and hemisphere_of(name, cell.unit) == -1:
        return -abs(cell)
    if isinstance(cell, float):
        return sign * cell
    typed = as_text(cell)
    text = " ".join(typed.replace("\u2212", "-").split())
    text = re.sub(rf"({MINUTE})([.,]\d+)", r"\2\1", text)  # Charts write 57'.5 for 57.5'.
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text):
        return sign * float(text.replace(",", "."))
    match = ANGLE.fullmatch(text)
    positive, negative = SIGNS[name]
    mend = f"Write it as 9°12'{negative} or -9.2, and as 9°12'{positive} or 9.2."
    if not match or (match[1] and match[6]) or re.fullmatch(r"[-\d .,]*", text):
        raise CellError(f'"{typed}" is not a {name}. {mend}')
    letter, minus, parts = match[1] or match[6], match[2] == "-", list(match.group(3, 4, 5))
    if letter and minus:
        raise CellError(f'"{typed}" has both a sign and a hemisphere. {mend}')
    if letter and not parts[1] and re.fullmatch(rf"\d{{{RUN_TOGETHER[name]}}}", parts[0]):
        parts = [parts[0][:-2], parts[0][-2:]]
    numbers = [float(part.replace(",", ".")) for part in parts if part]
    if any(number % 1 for number in numbers[:-1]) or any(number >= 60 for number in numbers[1:]):
        raise CellError(f'"{typed}" is not in whole degrees and minutes below 60. {mend}')
    sign = _sign(name, letter, typed) if letter else -sign if minus else sign
    return sign * round(sum(number / 60**place for place, number in enumerate(numbers)), 12)


def _sign(name: str, hemisphere: str, text: str) -> int:
    letter = hemisphere[:1].upper()
    if letter and letter not in SIGNS[name]:
        other = next(other for other in SIGNS if other != name)
        raise CellError(f'"{text}" is a {other}. Swap latitude and longitude.')
    return SIGNS[name].get(letter, 1)
