"""A first plan for a long and tight horizon: solve its beginning, and extend that bit by bit.

Annealing the whole would need luck in every stretch at the same time.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.population import STAGES, Population
from mirp_linopy.search.contract import Effort
from mirp_linopy.search.mirplib.chain import RouteChain
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.tuning import Tuning

# In passages: by how much the horizon grows at a time, and how much of its end is annealed anew.
STEP, WINDOW = 1.4, 6
SPAN, BOOST, MOVES_PER_CALL = (-0.3, 0.3), 4.0, 3_000
# Each failure widens the window and lengthens the next try, the latter up to a limit.
WIDER, LONGER, LONGEST = 1.05, 1.2, 10
# Spot trade is scarce, so it costs this many times a unit's worth. Of the later periods' share of
# its total, at first this much is held back, and less after each failure.
SPOT_PRICE, HELD_BACK, RELEASE = 2.0, 0.5, 0.9


def is_long(data: ProblemData, tuning: Tuning) -> bool:
    return data.horizon > (WINDOW + 2 * STEP) * tuning.passage


class Growth:
    """Like a cycle's, its result depends on the seed and the moves, never on the threads."""

    def __init__(
        self, population: Population[Routes], data: ProblemData, nodes: np.ndarray, tuning: Tuning
    ) -> None:
        self._population, self._data, self._tuning = population, data, tuning
        self._nodes = nodes.copy()
        self._nodes["spot_price"] = SPOT_PRICE * tuning.weights[0]

    def run(
        self, start: Routes, effort: Effort, members: int, moves_left: Callable[[], float]
    ) -> Iterator[None]:
        """Until the population has a plan for the whole horizon."""
        whole, passage = self._data.horizon, self._tuning.passage
        reached, failures, spot_share = int((WINDOW - STEP) * passage), 0, 0.0
        while moves_left() > 0 and not effort.stop.is_set():
            horizon = min(reached + int(STEP * passage), whole)
            window = int(min(WINDOW * passage * WIDER ** min(failures, 1_000), horizon))
            held_back = HELD_BACK * RELEASE**failures * (1 - horizon / whole)
            spot_share = max(spot_share, 1 - held_back)
            part = self._part(start, horizon, window, spot_share)
            moves = MOVES_PER_CALL * self._tuning.calls * window / whole
            moves = min(members * moves * LONGER ** min(failures, LONGEST), moves_left())
            yield from self._cool(part, effort, members, int(moves))
            if part.best.cost >= NEVER:
                failures += 1
            elif horizon < whole:
                start, reached, failures = part.best.solution, horizon, 0
            else:
                self._population.adopt(part.best.solution)
                return

    def _cool(
        self, part: Population[Routes], effort: Effort, members: int, moves: int
    ) -> Iterator[None]:
        starts, in_a_stage = [part.best.solution] * members, moves // STAGES + members
        yield from part.cycle(effort.pool, starts, lambda _: in_a_stage, effort.stop, SPAN, BOOST)
        self._population.moves += part.moves

    def _part(
        self, start: Routes, horizon: int, window: int, spot_share: float
    ) -> Population[Routes]:
        ports = self._data.ports.copy()
        ports["spot_total_limit"] *= spot_share
        data = self._data._replace(ports=ports, horizon=horizon, first_period=horizon - window)
        new_chain = partial(RouteChain, data, self._nodes, self._tuning, start)
        seed = int(self._population.random.integers(2**63))
        return Population(new_chain, start, seed, self._tuning.lengths, data.negligible)
