"""The errors that users can mend, and the wording they share."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

MOST_LINES = 50
CLOSE = 0.75
OPPOSITES = (
    *({"min", "max"}, {"opening", "closing"}, {"start", "end"}, {"in", "out"}, {"from", "to"}),
    *({"laden", "ballast"}, {"north", "south", "east", "west"}, {"time", "cost", "rate", "price"}),
)


class MirpError(Exception):
    """Something the user can mend. Each line says where, what and how."""

    def __init__(self, *lines: str) -> None:
        super().__init__(*lines)
        self.lines = lines

    def __str__(self) -> str:
        shown = list(self.lines[:MOST_LINES])
        if len(self.lines) > MOST_LINES:
            shown.append(f"... and {len(self.lines) - MOST_LINES} more.")
        return "\n".join(shown)


class InputError(MirpError):
    """A file, a setting or an argument cannot be used as given."""


class SolverError(MirpError):
    """A solver is missing, unlicensed or has crashed."""


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is a slip for. One with another number or an opposite word is not."""
    plain = _plain(word)
    by_plain = {_plain(str(choice)): str(choice) for choice in choices}
    alike = [choice for choice in by_plain if not _contradicts(plain, choice)]
    begun = [choice for choice in by_plain if len(plain) > 3 and choice.startswith(plain)]
    close = get_close_matches(plain, alike, 1, CLOSE) or (begun if len(begun) == 1 else [])
    return by_plain[close[0]] if close else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The mend for a `word` that is not among `choices`."""
    names = list(dict.fromkeys(map(str, choices)))
    if close := closest(word, names):
        return f'Did you mean "{close}"?'
    if not names:
        return "There is none to choose from."
    return f"Use one of: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"


def _plain(word: str) -> str:
    letters = unicodedata.normalize("NFKD", word.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _contradicts(first: str, second: str) -> bool:
    numbers = [re.findall(r"[1-9]\d*|0\b", text) for text in (first, second)]
    words = [set(re.findall(r"[a-z]+", text)) for text in (first, second)]
    if words[0] & {"min", "max"} and words[1] < words[0]:
        return True
    return (all(numbers) and numbers[0] != numbers[1]) or any(
        (words[0] - words[1]) & group and (words[1] - words[0]) & group for group in OPPOSITES
    )
