"""Broken rules for the page: with dates for moments, and with the call or tank to go to."""

import re
from math import isfinite
from typing import Any

from mirp_linopy.board.history import Phrase, Version
from mirp_linopy.core.plan import Violation

TITLES = {"shortage": "Runs dry", "overflow": "Overflows", "travel": "Cannot arrive in time"}
NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]\d+)?"
# Where the checkers' messages have a moment, and not an amount.
MOMENT = re.compile(
    rf"(?:(?<=be here before )|(?<=until )|(?<=leaves at )|(?<=enters at )|(?<=free at )"
    rf"|(?<=arrives at )|(?<=imum by )|(?<=imum, at )|(?<=starts between )|(?<=available before )"
    rf"|(?<=arrives )(?=in period))(?:(?:in )?period )?({NUMBER})"
)
SPAN = re.compile(rf"(?:(?:enters|leaves) at {NUMBER}, outside|starts between|not within) ")


def broken_rules(version: Version, tanks: list[tuple[str, str]]) -> list[dict[str, Any]]:
    """The earliest first. `tank` is a position in `tanks`."""
    violations = sorted(version.verdict.violations, key=lambda v: (not isfinite(v.time), v.time))
    return [
        {
            "rule": violation.rule,
            "title": TITLES.get(violation.rule, violation.rule.replace("-", " ").capitalize()),
            "place": [name for name in _names(version, violation) if name],
            "message": phrase(violation.message),
            "time": float(violation.time) if isfinite(violation.time) else None,
            "vessel": violation.vessel,
            "call": _call(version, violation),
            "tank": _tank(violation, tanks),
        }
        for violation in violations
    ]


def phrase(message: str) -> Phrase:
    """The message, cut at its moments."""
    found = {match.span(): float(match[1]) for match in MOMENT.finditer(message)}
    if span := SPAN.search(message):
        for match in list(re.compile(NUMBER).finditer(message, span.end()))[:2]:
            found[match.span()] = float(match[0])
    parts: list[str | float] = []
    done = 0
    for (begins, ends), moment in sorted(found.items()):
        parts += [message[done:begins], moment]
        done = ends
    return *parts, message[done:]


def _names(version: Version, violation: Violation) -> tuple[str, ...]:
    several = len(version.case.names("product")) > 1
    return violation.vessel, violation.port, violation.product if several else ""


def _call(version: Version, violation: Violation) -> int | None:
    """The nearest call of the vessel at the port. A tank's own rules have none."""
    if not violation.vessel and violation.rule != "commitment":
        return None
    calls = [
        call
        for call in version.calls
        if violation.port in ("", call.port)
        # A crowded berth names all its vessels.
        and (not violation.vessel or f", {call.vessel}, " in f", {violation.vessel}, ")
    ]
    time = violation.time if isfinite(violation.time) else version.case.horizon
    return min(calls, key=lambda call: abs(call.start - time)).id if calls else None


def _tank(violation: Violation, tanks: list[tuple[str, str]]) -> int | None:
    fitting = (
        position
        for position, (port, product) in enumerate(tanks)
        if port == violation.port and violation.product in ("", product)
    )
    return next(fitting, None)
