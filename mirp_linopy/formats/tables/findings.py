"""What reading has to say beside its result: notes, and faults too many to go on with."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from mirp_linopy.core.errors import InputError

MOST_FAULTS = 500
MOST_LISTED = 5

logger = logging.getLogger(__name__)
_muted = ContextVar("muted", default=False)


class Overrun(InputError):
    """A refusal that holds whatever the rest of the input says."""


def note(line: str) -> None:
    """Tell of something that was read in one way, but may have been meant in another."""
    if not _muted.get():
        logger.warning("%s", line)


@contextmanager
def without_notes() -> Iterator[None]:
    token = _muted.set(True)
    try:
        yield
    finally:
        _muted.reset(token)


def stop_if_flooded(faults: Sequence[str], place: str) -> None:
    if len(faults) > MOST_FAULTS:
        raise Overrun(f"{place}: reading stopped after {MOST_FAULTS} faults.", *gathered(faults))


def gathered(faults: Iterable[str]) -> list[str]:
    """One line for the cells of a table with the same unknown name, or the same wrong column."""
    alike: dict[tuple[str, str], list[str]] = {}
    for line in dict.fromkeys(faults):
        place, _, message = line.partition(": ")
        table = place.partition(", row ")[0].partition(", line ")[0]
        name = message.partition(' "')[2]
        if '" is not a ' in name or " cannot vary by " in message:
            alike.setdefault((table, message if " vary " in message else name), []).append(line)
        else:
            alike[line, ""] = [line]
    return [
        first + (f" It stands in {len(others):,} more of the table's cells." if others else "")
        for first, *others in alike.values()
    ]


def listed(noun: str, items: Iterable[object]) -> str:
    """As "row 3" or "rows 3, 4 and 9"."""
    *others, last = map(str, items)
    if len(others) >= MOST_LISTED:
        others, last = others[:MOST_LISTED], f"{len(others) + 1 - MOST_LISTED:,} more"
    return f"{noun}s {', '.join(others)} and {last}" if others else f"{noun} {last}"
