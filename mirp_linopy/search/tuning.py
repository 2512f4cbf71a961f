"""The search's settings, all in the instance's own units, so that its scale does not matter."""

from dataclasses import dataclass

import numpy as np

from mirp_linopy.search import annealing as moves
from mirp_linopy.search.layout import NEVER, Scene

# How often each move is drawn.
SPLIT_CARGO_MENU = {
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
FULL_CARGO_MENU = {moves.REPLACE: 20, moves.EXCHANGE: 45, moves.SHIFT: 27, moves.SWAP_PERIODS: 8}


@dataclass(frozen=True)
class Tuning:
    """Each pair holds the first and the last value of a geometric ramp."""

    menu: np.ndarray
    temperatures: tuple[float, float]
    weights: tuple[float, float]
    spot_shares: tuple[float, float]
    strict_weight: float  # Members are compared under this.
    calls: int  # About how many a good plan has.
    voyage: float  # About what a round trip costs, and never negligible beside a lost cargo.

    @property
    def chain_moves(self) -> int:
        """The moves beyond which one member gains less than a second member would."""
        return self.calls * int(np.clip(4_000 * self.calls, 20_000, 300_000))

    def at(self, progress: float) -> list[float]:
        """The temperature, weight and spot share."""
        ramps = self.temperatures, self.weights, self.spot_shares
        return [first * (last / first) ** progress for first, last in ramps]


def tune(scene: Scene, nodes: np.ndarray) -> Tuning:
    cargo = scene.vessels["capacity"].mean()
    loads = scene.ports["direction"][: scene.port_count] > 0
    costs = scene.links["cost"][:, : scene.port_count, : scene.port_count][:, loads][:, :, ~loads]
    voyage = 2 * costs[costs < NEVER].mean() if (costs < NEVER).any() else 0.0
    spot_prices = nodes["spot_price"][nodes["spot_limit"] > 0]
    # What one unit is worth, at most: to sell it, to do without it, or to carry it.
    worth = max(nodes["revenue"].max(), spot_prices.max(initial=0), voyage / cargo) or 1 / cargo
    voyage = voyage or worth * cargo
    visits = nodes["rate"].sum() / cargo + len(scene.vessels)
    if scene.splits:
        return Tuning(
            _drawn(SPLIT_CARGO_MENU),
            temperatures=(0.12 * worth * cargo, 0.004 * voyage),
            weights=(worth, 3 * worth),
            spot_shares=(1.0, 1.0),
            strict_weight=6 * worth,
            calls=int(1.5 * visits) + 1,
            voyage=voyage,
        )
    # A full spot price dwarfs the cost of sailing, and would freeze the routes while still random.
    return Tuning(
        _drawn(FULL_CARGO_MENU),
        temperatures=(max(0.036 * worth * cargo, 0.2 * voyage), 0.03 * voyage),
        weights=(max(0.1 * worth, voyage / cargo), 1.5 * worth),
        spot_shares=(min(2.5 * voyage / (worth * cargo), 1.0), 1.0),
        strict_weight=6 * worth,
        calls=int(visits) + 1,
        voyage=max(voyage, 0.03 * worth * cargo),
    )


def _drawn(menu: dict[int, int]) -> np.ndarray:
    return np.repeat(list(menu), list(menu.values()))
