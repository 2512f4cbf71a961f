"""The kernel as a `Chain`, for the population to run."""

import numpy as np

from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.search.annealing.chain import Outcome
from mirp_linopy.search.mirplib.kernel import anneal
from mirp_linopy.search.mirplib.layout import ProblemData, make_state
from mirp_linopy.search.mirplib.routes import Routes
from mirp_linopy.search.mirplib.tuning import Tuning


class RouteChain:
    def __init__(self, data: ProblemData, nodes: np.ndarray, tuning: Tuning, like: Routes) -> None:
        self.data, self.tuning = data, tuning
        self.state = make_state(data, nodes, *like)
        self._best, self._temperature = like.copy(), 0.0
        self._anneal = compile_kernel(anneal, *self._arguments(0, 0.0))

    def start(self, solution: Routes, progress: float, boost: float, seed: int) -> None:
        state = self.state
        state.calls[:], state.ends[:] = solution
        state.rng[0] = seed
        self._temperature, weight, spot_share = self.tuning.at(progress)
        state.totals["weight"] = weight * boost
        state.totals["spot_share"] = min(spot_share * boost, 1)

    def run(self, moves: int, best_cost: float) -> Outcome:
        return Outcome(*self._anneal(*self._arguments(moves, best_cost)))

    def current(self) -> Routes:
        return Routes(self.state.calls, self.state.ends).copy()

    def best(self) -> Routes:
        return self._best.copy()

    def excess_by_port(self, solution: Routes) -> np.ndarray:
        self.start(solution, 1.0, 1.0, 0)
        self.run(0, 0.0)
        tanks, ports = (
            each[: self.data.port_count] for each in (self.state.tanks, self.data.ports)
        )
        return tanks["excess"] + np.maximum(tanks["spot"] - ports["spot_total_limit"], 0)

    def _arguments(self, moves: int, best_cost: float) -> tuple:
        settings = self.tuning.roulette, moves, self._temperature, self.tuning.strict_weight
        return self.data, self.state, *settings, best_cost, *self._best
