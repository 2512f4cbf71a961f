"""A first plan for a long and tight horizon: solve its beginning, and extend that bit by bit.

Annealing the whole would need luck in every stretch at the same time.
"""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from math import ceil

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.population import STAGES, Population
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.mirplib.chain import RouteChain
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.tuning import Tuning

# In passages: the horizon that counts as long, by how much it grows at a time, and how much of its
# end is annealed anew.
LONG, STEP, WINDOW = 9, 0.8, 4
SPAN, BOOST, MOVES_PER_CALL = (-0.2, 0.25), 3.0, 3_000
# Each failure widens the window and lengthens the next try, the latter up to a limit.
WIDER, LONGER, LONGEST = 1.03, 1.08, 24
# Spot trade is scarce, so it costs this many times a unit's worth. Of the later periods' share of
# its total, at first this much is held back, and less after each failure.
SPOT_PRICE, HELD_BACK, RELEASE = 2.0, 0.5, 0.96
# The factors by which a stage changes the urgency of a port with much excess, and of the others.
MORE_URGENT, LESS_URGENT, MOST_URGENT = 1.12, 0.94, 30


def is_long(data: ProblemData, tuning: Tuning) -> bool:
    return data.horizon > LONG * tuning.passage


class Growth:
    """Like a cycle's, its result depends on the seed and the moves, never on the threads."""

    def __init__(
        self, population: Population[Routes], data: ProblemData, nodes: np.ndarray, tuning: Tuning
    ) -> None:
        self._population, self._data, self._tuning = population, data, tuning
        self._nodes, self._ports = nodes.copy(), data.ports.copy()
        self._nodes["spot_price"] = SPOT_PRICE * tuning.weights[0]

    def run(
        self, start: Routes, effort: Effort, members: int, moves_left: Callable[[], float]
    ) -> Iterator[None]:
        """Until the population has a plan for the whole horizon."""
        whole, passage = self._data.horizon, self._tuning.passage
        reached, failures, spot_share = int((WINDOW - STEP) * passage), 0, 0.0
        while moves_left() > 0 and not effort.stop.is_set():
            horizon = min(reached + ceil(STEP * passage), whole)
            window = int(min(WINDOW * passage * WIDER ** min(failures, 1_000), horizon))
            held_back = HELD_BACK * RELEASE**failures * (1 - horizon / whole)
            spot_share = max(spot_share, 1 - held_back)
            self._ports["spot_total_limit"] = spot_share * self._data.ports["spot_total_limit"]
            data = self._data._replace(
                ports=self._ports, horizon=horizon, first_period=horizon - window
            )
            moves = MOVES_PER_CALL * self._tuning.calls * window / whole
            moves = min(members * moves * LONGER ** min(failures, LONGEST), moves_left())
            part = yield from self._cool(data, [start] * members, effort, int(moves))
            if part.best.cost >= NEVER:
                start, failures = part.nearest.solution, failures + 1
            elif horizon < whole:
                start, reached, failures = part.best.solution, horizon, 0
            else:
                self._population.adopt(part.best.solution)
                return

    def _cool(
        self, data: ProblemData, starts: list[Routes], effort: Effort, moves: int
    ) -> Generator[None, None, Population[Routes]]:
        new_chain = partial(RouteChain, data, self._nodes, self._tuning, starts[0])
        seed = int(self._population.random.integers(2**63))
        part = Population(new_chain, starts[0], seed, self._tuning.lengths, data.negligible)
        gauge, in_a_stage = new_chain(), moves // STAGES + len(starts)
        urgency = self._ports["urgency"][: data.port_count]
        urgency **= 0.7  # A port that was hard to serve a moment ago mostly still is.
        for _ in part.cycle(effort.pool, starts, lambda _: in_a_stage, effort.stop, SPAN, BOOST):
            excess = gauge.excess_by_port(part.members[0].solution)
            urgency *= np.where(excess > excess.mean() + data.negligible, MORE_URGENT, LESS_URGENT)
            urgency.clip(1, MOST_URGENT, out=urgency)
            yield
        self._population.moves += part.moves
        return part
