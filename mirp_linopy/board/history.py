"""The versions of a plan, and the way back and forth between them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from mirp_linopy.board.calls import Call, Calls, in_order
from mirp_linopy.board.case import Case
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.plan import Plan, Verdict

MOST_STEPS = 500
# A call may pass the horizon, for the checker to tell, but not by so much that it is out of reach.
MOST_HORIZONS = 10

# Words, and between them moments, which the page writes as dates.
Phrase = tuple[str | float, ...]


@dataclass(frozen=True, eq=False)
class Version:
    """The data and the calls after one step.

    step: what the planner did, for the buttons that undo and redo it.
    corrections: what the planner has changed in the data.
    solved: the solve or the file that these calls came from, for its bound and its facts.
    """

    case: Case
    calls: Calls
    step: str = ""
    corrections: tuple[Phrase, ...] = ()
    solved: Plan | None = None

    @cached_property
    def verdict(self) -> Verdict:
        return self.case.check(self.calls)

    def call(self, number: int) -> Call:
        for call in self.calls:
            if call.id == number:
                return call
        raise InputError("That call is no longer in the plan. Select another.")

    def calls_of(self, vessel: str) -> list[Call]:
        return [call for call in self.calls if call.vessel == vessel]

    def with_calls(self, step: str, *changed: Call) -> Self:
        if any(call.departure > MOST_HORIZONS * self.case.horizon for call in changed):
            raise InputError(
                "That call would end long after the plan. Check its times and parcels."
            )
        calls = {call.id: call for call in (*self.calls, *changed)}
        return replace(self, calls=in_order(calls.values()), step=step, solved=None)


class History:
    def __init__(self, first: Version) -> None:
        self.done, self.undone = [first], list[Version]()

    @property
    def now(self) -> Version:
        return self.done[-1]

    def add(self, version: Version) -> None:
        assert version.verdict  # One that cannot be replayed must not replace one that can.
        vars(self.now).pop("verdict", None)  # Megabytes, and soon made again.
        self.done, self.undone = [*self.done[-MOST_STEPS:], version], []

    def undo(self) -> None:
        if len(self.done) > 1:
            self.undone.append(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            self.done.append(self.undone.pop())
