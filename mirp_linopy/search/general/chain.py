"""One thread's Markov chain: its arrays, and the kernel that works on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mirp_linopy.kernels.arrays import NEVER, padded_zeros
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.kernels.random import new_rng
from mirp_linopy.search.annealing.chain import Outcome, geometric
from mirp_linopy.search.general import kernel, layout
from mirp_linopy.search.general.layout import Solution, State
from mirp_linopy.search.general.tables import Tables

# How often each move is drawn.
MENU = {
    kernel.INSERT_CALL: 8,
    kernel.INSERT_VOYAGE: 4,
    kernel.INSERT_LOADING: 2,
    kernel.DROP_CALL: 4,
    kernel.DROP_VOYAGE: 3,
    kernel.RELOCATE: 14,
    kernel.SPLIT_OFF: 4,
    kernel.CHANGE_PORT: 5,
    kernel.MOVE_RUN: 3,
    kernel.REVERSE: 3,
    kernel.SWAP_CALLS: 12,
    kernel.MOVE_VOYAGE: 5,
    kernel.SWAP_VOYAGES: 7,
    kernel.COMMITMENT: 1,
    kernel.RESTORE: 10,
    kernel.SHIFT: 6,
    kernel.SPEED: 3,
    kernel.QUANTITIES: 4,
    kernel.LOADING: 2,
}


@dataclass
class Tuning:
    """Pairs run from hot to cold. Money is in typical voyages. Shared by a search's chains."""

    temperatures: tuple[float, float] = (0.1, 0.004)
    weights: tuple[float, float] = (4.0, 16.0)  # On a unit of excess.
    shares: tuple[float, float] = (0.3, 0.05)  # Of the time, that a port should have excess.
    strict_weight: float = 8.0

    def calibrate(self, rises: np.ndarray) -> None:
        """Fit the temperatures to what changes of route cost, and let excess be cheap to cross.

        The smallest rises are left out: they are of calls that hardly matter.
        """
        counts = rises[:8]
        if counts.sum() >= 20:
            hottest = 0.45 * np.average(0.5 ** (np.arange(8) + 0.5), weights=counts)
            self.temperatures = hottest, hottest / 25
        self.weights = 3 * self.temperatures[0], 12 * self.temperatures[0]


def make_menu(tables: Tables) -> np.ndarray:
    useless = {
        kernel.COMMITMENT: not len(tables.fixed["commitments"]),
        kernel.RESTORE: not len(tables.fixed["promises"]),
        kernel.SPEED: tables.fixed["vessels"]["modes"].max() < 2,
    }
    moves = [move for move in MENU if not useless.get(move)]
    return np.repeat(moves, [MENU[move] for move in moves])


def make_state(tables: Tables, size: int) -> State:
    """With so many rows."""
    fixed = tables.fixed
    products, compartments = fixed["products"], tables.compartments.shape[1]
    arrays: dict[str, Any] = {}
    for prefix in ("", "kept_", "best_"):
        arrays[f"{prefix}rows"] = np.zeros(size, layout.ROW)
        arrays[f"{prefix}parcels"] = np.zeros((size, products), layout.PARCEL)
        arrays[f"{prefix}holds"] = np.zeros((size, compartments), layout.HOLD)
    arrays |= {name: padded_zeros(size, np.int64) for name in ("touched", "troubled", "unsaved")}
    return State(
        **fixed | {"access": fixed["access"].copy()},
        **arrays,
        trial=padded_zeros(1, layout.TRIAL)[0],
        totals=padded_zeros(1, layout.TOTALS)[0],
        rng=new_rng(),
        rises=np.zeros((kernel.REPLAY, 16), np.int64),
        marks=padded_zeros(size, layout.MARK),
        hints=np.zeros((fixed["first_pledge"], int(fixed["horizon"]) + 1), np.int32),
        longest_stays=padded_zeros(len(fixed["ports"]), np.float64),
        shares=padded_zeros(layout.WIDEST, layout.SHARE),
        wants=padded_zeros(products, layout.WANT),
        choices=padded_zeros(products, layout.CHOICE),
        lifted=padded_zeros(layout.LONGEST_RUN, np.int64),
        pumping=padded_zeros(size, np.int64),
        keepers=padded_zeros(len(fixed["promises"]), np.int64),
    )


class GeneralChain:
    """Its costs are in typical voyages, and leave out what no plan can avoid."""

    def __init__(self, tables: Tables, size: int, tuning: Tuning) -> None:
        self.state, self.menu, self.tuning = make_state(tables, size), make_menu(tables), tuning
        self._fees = tables.fixed["access"]["fee"]
        self._anneal = compile_kernel(kernel.anneal, self.state, self.menu, 0, 0.0, 0.0)

    def start(self, solution: Solution, progress: float, boost: float, seed: int) -> None:
        s, size = self.state, len(solution.rows)
        used = s.rows[0]["visits"]
        for arrays in ((s.rows, s.parcels, s.holds), (s.kept_rows, s.kept_parcels, s.kept_holds)):
            for own, given in zip(arrays, solution, strict=True):
                _bytes(own[size:used])[:] = 0
                _bytes(own[:size])[:] = _bytes(given)
        _bytes(s.marks[:used])[:] = 0
        s.hints[:], s.longest_stays[:], s.rng[0] = 0, 0.0, seed
        s.totals["troubled"] = s.totals["unsaved"] = s.totals["review_in"] = 0
        share = min(geometric(*self.tuning.shares, progress), 0.7)
        s.totals["easing"] = kernel.URGING ** (-share / (1 - share))
        s.totals["temperature"] = geometric(*self.tuning.temperatures, progress)
        s.totals["weight"] = boost * geometric(*self.tuning.weights, progress)

    def run(self, moves: int, best_cost: float) -> Outcome:
        strict_weight = self.tuning.strict_weight
        return Outcome(*self._anneal(self.state, self.menu, moves, strict_weight, best_cost))

    def current(self) -> Solution:
        return _copy(self.state.rows, self.state.parcels, self.state.holds)

    def best(self) -> Solution:
        return _copy(self.state.best_rows, self.state.best_parcels, self.state.best_holds)

    def probe(self, solution: Solution, moves: int, seed: int) -> np.ndarray:
        """The `rises` of so many moves from the solution."""
        self.start(solution, 1.0, 1.0, seed)
        totals, rises = self.state.totals, self.state.rises
        rises[:], totals["temperature"], totals["probing"] = 0, 0.0, True
        self.run(moves, -NEVER)
        totals["probing"] = False
        return rises[: kernel.COMMITMENT].sum(axis=0)

    def with_tolls(self, solution: Solution, tolls: np.ndarray) -> Solution:
        """The solution priced anew: from now on each vessel pays its toll at loading ports."""
        self.state.access["fee"] = self._fees + tolls[:, None] * self.state.ports["loads"]
        return self.replayed(solution)

    def replayed(self, solution: Solution) -> Solution:
        """With all derived anew from its routes, starts, modes and amounts."""
        self.start(solution, 1.0, 1.0, 0)
        self._anneal(self.state, np.array([kernel.REPLAY]), 1, 0.0, -NEVER)
        return self.current()


def _bytes(records: np.ndarray) -> np.ndarray:
    """numpy copies records field by field, which is many times slower."""
    return records.reshape(-1).view(np.uint8)


def _copy(*arrays: np.ndarray) -> Solution:
    used = [each[: arrays[0][0]["visits"]] for each in arrays]
    return Solution(*(_bytes(each).copy().view(each.dtype).reshape(each.shape) for each in used))
