"""Find prices at which the ports want the calls that the vessels offer."""

import numpy as np

from mirp_linopy.core.compiling import compile_kernel
from mirp_linopy.search.beam.market import Market, respond
from mirp_linopy.search.layout import Scene
from mirp_linopy.search.routes import Routes

POINTS_PER_CARGO, MOST_POINTS = 30, 128
MOMENTUM, LONGEST_STRIDE = 0.97, 0.2
RARE = 1e-4  # Demand and supply below this hardly move a price.


class Pricing:
    """Each price moves with the logarithm of demand over supply, and with momentum."""

    def __init__(self, scene: Scene, nodes: np.ndarray, start: Routes) -> None:
        self.scene, self.market = scene, _make_market(scene, nodes, start)
        self._respond = compile_kernel(respond, scene, self.market, 1.0)
        self._velocity, self._push = np.zeros((2, *self.market.prices.shape))
        self._stride = LONGEST_STRIDE

    @property
    def options(self) -> int:
        """How many the ports weigh in one adjustment."""
        market = self.market
        return int(market.berths.sum(axis=1) @ market.points) * len(market.cargoes)

    def adjust(self, softness: float) -> None:
        market = self.market
        self._respond(self.scene, market, softness)
        push = np.log((market.demand + RARE) / (market.supply + RARE)).clip(-1, 1)
        surplus = market.demand - market.supply
        # Too long a stride turns the surplus round at every step.
        swings = (surplus * self._push).sum() < -0.5 * (surplus * push).sum()
        self._stride = min(self._stride * (0.8 if swings else 1.005), LONGEST_STRIDE)
        self._push, change = push, self._stride * softness * push
        self._velocity = MOMENTUM * self._velocity + change
        market.prices[:] += MOMENTUM * self._velocity + change

    def values(self, softness: float) -> Market:
        """The market at the present prices, with values that later adjustments leave alone."""
        market = self.market
        self._respond(self.scene, market, softness)
        return market._replace(
            tank_values=market.tank_values.copy(), vessel_values=market.vessel_values.copy()
        )


def _make_market(scene: Scene, nodes: np.ndarray, start: Routes) -> Market:
    ports, horizon = scene.port_count, scene.horizon
    cargoes = np.zeros(len(scene.links))
    cargoes[scene.vessels["kind"]] = scene.vessels["capacity"]
    arrivals = np.zeros((len(cargoes), ports, horizon))
    starts = start.calls[:, 0]
    enters = starts["period"] < horizon
    where = scene.vessels["kind"], starts["port"] - ports, starts["period"]
    np.add.at(arrivals, tuple(axis[enters] for axis in where), 1)
    # The beam makes one call a period at a discharging port, which also rules out convoys there.
    loads = scene.ports["direction"][:ports, None] > 0
    berths = np.where(loads, nodes["berths"], nodes["berths"].clip(max=1)).astype(np.int64)
    floors, spacings, points = _grid(scene, nodes, cargoes.max())
    return Market(
        nodes,
        berths,
        cargoes,
        arrivals,
        prices=np.zeros_like(arrivals),
        demand=np.zeros_like(arrivals),
        supply=np.zeros_like(arrivals),
        vessel_values=np.zeros_like(arrivals),
        leaving_values=np.zeros_like(arrivals),
        floors=floors,
        spacings=spacings,
        points=points,
        tank_values=np.zeros((ports, horizon, points.max())),
        berth_values=np.zeros((horizon, berths.max() + 1, points.max())),
        shares=np.zeros((berths.max() + 2, max(points.max(), len(cargoes) + 1))),
        presence=np.zeros((ports, horizon)),
    )


def _grid(scene: Scene, nodes: np.ndarray, cargo: float) -> tuple[np.ndarray, ...]:
    """The grid drifts with the rate, so that a level on a point stays on a point."""
    untouched = scene.ports["opening"][: scene.port_count, None] + nodes["rate"].cumsum(axis=1)
    lowest = np.maximum(nodes["low"], (2 * untouched[:, :1] - untouched[:, -1:]) - 3 * cargo)
    highest = np.minimum(nodes["high"].max(axis=1, keepdims=True) + nodes["rate"], untouched)
    spans = (highest - lowest).max(axis=1).clip(min=0)
    spacings = cargo / POINTS_PER_CARGO
    spacings *= np.ceil(spans / spacings / MOST_POINTS).clip(min=1)
    floors = lowest - (lowest - untouched) % spacings[:, None]
    return floors, spacings, (spans / spacings).astype(np.int64) + 3
