"""What a problem supplies to be annealed: a Markov chain over its own kind of solution."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

Solution = TypeVar("Solution")


class Outcome(NamedTuple):
    """The least of each that a run of moves met."""

    best_cost: float  # Of a feasible plan, or the cost that it was given to beat.
    score: float  # Cost plus excess under a fixed, strict weight. Members are ranked by it.
    excess: float  # By how much the soft limits are broken.


class Chain(Protocol[Solution]):
    """Simulated annealing of one solution. Each thread has its own, with its own work arrays."""

    def start(self, solution: Solution, progress: float, boost: float, seed: int) -> None:
        """Begin anew, leaving `solution` as it is. Nothing of earlier runs may have an effect.

        `progress` runs from 0 (hot) to 1 (cold), and a little beyond either. `boost`, at least 1,
        multiplies the penalty weight on excess.
        """

    def run(self, moves: int, best_cost: float) -> Outcome:
        """Try so many more moves, and keep a feasible plan that costs less than `best_cost`."""

    def current(self) -> Solution:
        """A copy of where the chain stands."""

    def best(self) -> Solution:
        """A copy of the plan that `run` last kept."""


@dataclass(frozen=True)
class Lengths:
    """Numbers of moves for one chain."""

    quick: int  # To cool it roughly, for a first plan.
    full: int  # To cool it well: beyond this, a second chain gains more.
    between_stops: int = 100_000  # A signal waits for at most so many.


def geometric(first: float, last: float, progress: float) -> float:
    """The usual cooling schedule: equal steps of progress multiply by equal factors."""
    return first * (last / first) ** progress
