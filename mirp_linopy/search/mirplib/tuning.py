"""The search's settings, all in the instance's own units, so that its scale does not matter."""

from dataclasses import dataclass

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.annealing.chain import Lengths, geometric
from mirp_linopy.search.mirplib import kernel as moves
from mirp_linopy.search.mirplib.layout import ProblemData

QUICK_MOVES_PER_CALL = 2_000
# How often each move is drawn.
SPLIT_VISIT_MOVES = {
    moves.REPLACE: 10,
    moves.EXCHANGE: 12,
    moves.SHIFT: 20,
    moves.SWAP_PERIODS: 4,
    moves.CHANGE: 6,
    moves.SWAP_PORTS: 4,
    moves.SPLIT: 7,
    moves.PASS: 18,
    moves.CROSS: 8,
    moves.MERGE: 7,
    moves.REORDER: 3,
}
SINGLE_CALL_MOVES = {moves.REPLACE: 20, moves.EXCHANGE: 45, moves.SHIFT: 27, moves.SWAP_PERIODS: 8}


@dataclass(frozen=True)
class Tuning:
    """Each pair holds the first and the last value of a geometric ramp."""

    roulette: np.ndarray  # Each move, as often as it is to be drawn.
    temperatures: tuple[float, float]
    weights: tuple[float, float]
    spot_shares: tuple[float, float]
    strict_weight: float  # Members are compared under this.
    calls: int  # About how many a good plan has.
    voyage: float  # About what a round trip costs, and never negligible beside a lost cargo.
    passage: int  # About how many periods it takes from a loading to a discharging port.

    @property
    def lengths(self) -> Lengths:
        full_moves_per_call = int(np.clip(4_000 * self.calls, 20_000, 300_000))
        return Lengths(QUICK_MOVES_PER_CALL * self.calls, full_moves_per_call * self.calls)

    def at(self, progress: float) -> list[float]:
        """The temperature, weight and spot share."""
        ramps = self.temperatures, self.weights, self.spot_shares
        return [geometric(first, last, progress) for first, last in ramps]


def tune(data: ProblemData, nodes: np.ndarray) -> Tuning:
    cargo = data.vessels["capacity"].mean()
    loads = data.ports["direction"][: data.port_count] > 0
    legs = data.links[:, : data.port_count, : data.port_count][:, loads][:, :, ~loads]
    legs = legs[legs["cost"] < NEVER]
    voyage = 2 * legs["cost"].mean() if len(legs) else 0.0
    passage = int(legs["periods"].mean()) if len(legs) else data.horizon
    spot_prices = nodes["spot_price"][nodes["spot_limit"] > 0]
    # What one unit is worth, at most: to sell it, to do without it, or to carry it.
    worth = max(nodes["revenue"].max(), spot_prices.max(initial=0), voyage / cargo) or 1 / cargo
    voyage = voyage or worth * cargo
    visits = nodes["rate"].sum() / cargo + len(data.vessels)
    if data.split_visits:
        return Tuning(
            _roulette(SPLIT_VISIT_MOVES),
            temperatures=(0.12 * worth * cargo, 0.004 * voyage),
            weights=(worth, 3 * worth),
            spot_shares=(1.0, 1.0),
            strict_weight=6 * worth,
            calls=int(1.5 * visits) + 1,
            voyage=voyage,
            passage=passage,
        )
    # A full spot price dwarfs the cost of sailing, and would freeze the routes while still random.
    return Tuning(
        _roulette(SINGLE_CALL_MOVES),
        temperatures=(max(0.036 * worth * cargo, 0.2 * voyage), 0.03 * voyage),
        weights=(max(0.1 * worth, voyage / cargo), 1.5 * worth),
        spot_shares=(min(2.5 * voyage / (worth * cargo), 1.0), 1.0),
        strict_weight=6 * worth,
        calls=int(visits) + 1,
        voyage=max(voyage, 0.03 * worth * cargo),
        passage=passage,
    )


def _roulette(counts: dict[int, int]) -> np.ndarray:
    return np.repeat(list(counts), list(counts.values()))
