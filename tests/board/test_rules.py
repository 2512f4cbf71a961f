import pytest
from board.coast import CAPE, TOWN, edited
from problems.general.shuttle import call, replay

from mirp_linopy.board.rules import phrase
from mirp_linopy.board.view import view

DAYLIGHT = {"window_opens": 0.25, "window_closes": 0.75}
BOOKED = {"commitment": ["lot 7"], "commitment_port": "Town", "earliest": 2, "latest": 3}
CLOSING = {"closing_stock": ("port", [1000, 600])}


@pytest.mark.parametrize(
    ("calls", "fields", "words"),
    [
        ([call("Town", 1, 1)], {}, "the vessel cannot be here before <2>"),
        ([call("Well", 0, 0.5, 100)], {}, "the vessel leaves at <0.5>, but works until <1>"),
        ([call("Well", 1, 1.5)], DAYLIGHT, "the vessel enters at <1>, outside <1.25> to <1.75>"),
        ([call("Well", 9, 11)], {}, "the stay is not within <0> to <10>"),
        (
            [call("Well", 0, 2), call("Well", 1, 3, vessel="Bea")],
            {},
            "no berth is free at <1>: 1 in all, held by Ada until <2>",
        ),
        ([], BOOKED, '"lot 7" is not met: no call starts between <2> and <4>'),
        ([], CLOSING, "stock ends at 500, below its 600"),
    ],
)
def test_the_checkers_moments_become_dates_and_its_amounts_do_not(calls, fields, words):
    (violation,) = replay(calls, **fields).violations
    parts = phrase(violation.message)
    assert "".join(part if isinstance(part, str) else f"<{part:g}>" for part in parts) == words


def test_a_rule_leads_to_its_own_call(first):
    version = edited(first, "move", call=TOWN, vessel="Ada", start=1)
    version = edited(version, "move", call=CAPE, vessel="Ada", start=7)
    found = [(rule["rule"], rule["call"]) for rule in view(version)["broken"]]
    assert found == [("travel", TOWN), ("window", CAPE)]
