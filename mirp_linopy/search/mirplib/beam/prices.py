"""Find prices at which the ports want the calls that the vessels offer."""

import numpy as np

from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian, solve_subproblems
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes

POINTS_PER_CARGO, MOST_POINTS = 30, 128
LONGEST_STEP_SIZE = 0.2
# A push fades within this share of a stage's adjustments, so that the prices have time to settle.
MEMORY, LEAST_MOMENTUM, MOST_MOMENTUM = 0.2, 0.9, 0.99
RARE = 1e-4  # Demand and supply below this hardly move a price.


class PriceAdjustment:
    """Each price moves with the logarithm of demand over supply, and with momentum."""

    def __init__(self, data: ProblemData, nodes: np.ndarray, start: Routes) -> None:
        self.data, self.dual = data, _make_lagrangian(data, nodes, start)
        self._solve_subproblems = compile_kernel(solve_subproblems, data, self.dual, 1.0)
        self._velocity, self._push = np.zeros((2, *self.dual.prices.shape))
        self._step_size = LONGEST_STEP_SIZE

    @property
    def options(self) -> int:
        """How many the ports weigh in one adjustment."""
        dual = self.dual
        return int(dual.berths.sum(axis=1) @ dual.points) * len(dual.cargoes)

    def adjust(self, smoothing: float, adjustments: float) -> None:
        """Make one of the about so many `adjustments` that this stage will have."""
        dual = self.dual
        momentum = min(max(1 - 1 / (MEMORY * adjustments), LEAST_MOMENTUM), MOST_MOMENTUM)
        self._solve_subproblems(self.data, dual, smoothing)
        push = np.log((dual.demand + RARE) / (dual.supply + RARE)).clip(-1, 1)
        surplus = dual.demand - dual.supply
        # Too long a step_size turns the surplus round at every step.
        swings = (surplus * self._push).sum() < -0.5 * (surplus * push).sum()
        self._step_size = min(self._step_size * (0.8 if swings else 1.005), LONGEST_STEP_SIZE)
        self._push, change = push, self._step_size * smoothing * push
        self._velocity = momentum * self._velocity + change
        dual.prices[:] += momentum * self._velocity + change

    def values(self, smoothing: float) -> Lagrangian:
        """The subproblems at the present prices, with values that later adjustments leave alone."""
        dual = self.dual
        self._solve_subproblems(self.data, dual, smoothing)
        return dual._replace(
            tank_values=dual.tank_values.copy(), vessel_values=dual.vessel_values.copy()
        )


def _make_lagrangian(data: ProblemData, nodes: np.ndarray, start: Routes) -> Lagrangian:
    ports, horizon = data.port_count, data.horizon
    cargoes = np.zeros(len(data.links))
    cargoes[data.vessels["kind"]] = data.vessels["capacity"]
    arrivals = np.zeros((len(cargoes), ports, horizon))
    starts = start.calls[:, 0]
    enters = starts["period"] < horizon
    where = data.vessels["kind"], starts["port"] - ports, starts["period"]
    np.add.at(arrivals, tuple(axis[enters] for axis in where), 1)
    # The beam makes one call a period at a discharging port, which also rules out convoys there.
    loads = data.ports["direction"][:ports, None] > 0
    berths = np.where(loads, nodes["berths"], nodes["berths"].clip(max=1)).astype(np.int64)
    floors, spacings, points = _grid(data, nodes, cargoes.max())
    return Lagrangian(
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
        options=np.zeros((len(cargoes) + 1, points.max())),
        shares=np.zeros((berths.max() + 2, points.max())),
        presence=np.zeros((ports, horizon)),
    )


def _grid(data: ProblemData, nodes: np.ndarray, cargo: float) -> tuple[np.ndarray, ...]:
    """The grid drifts with the rate, so that a level on a point stays on a point."""
    untouched = data.ports["opening"][: data.port_count, None] + nodes["rate"].cumsum(axis=1)
    lowest = np.maximum(nodes["low"], (2 * untouched[:, :1] - untouched[:, -1:]) - 3 * cargo)
    highest = np.minimum(nodes["high"].max(axis=1, keepdims=True) + nodes["rate"], untouched)
    spans = (highest - lowest).max(axis=1).clip(min=0)
    spacings = cargo / POINTS_PER_CARGO
    spacings *= np.ceil(spans / spacings / MOST_POINTS).clip(min=1)
    floors = lowest - (lowest - untouched) % spacings[:, None]
    return floors, spacings, (spans / spacings).astype(np.int64) + 3
