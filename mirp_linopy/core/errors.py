"""The errors that users can mend, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_LINES = 50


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


def suggest(word: str, choices: Iterable[str]) -> str:
    """The mend for a `word` that is not among `choices`."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    if close := get_close_matches(word.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[close[0]]}"?'
    if not (names := list(by_folded.values())):
        return "There is none to choose from."
    return f"Use one of: {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
