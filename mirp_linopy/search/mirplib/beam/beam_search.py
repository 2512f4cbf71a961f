"""One pass of the beam through the horizon, from the prices to a plan."""

from collections.abc import Callable
from threading import Event

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.search.mirplib.beam.expansion import expand
from mirp_linopy.search.mirplib.beam.lagrangian import Lagrangian
from mirp_linopy.search.mirplib.beam.states import STEP, Hub, make_states, open_state
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Call, Routes

# How many orders of the first discharges are tried, and by how many periods they stray at most.
OPENINGS, LARGEST_STRAY = 50, 10
# Steps whose estimates are closer than this part of the smoothing count as one.
TIED = 1e-3
# States are alike if they agree to within these parts of a cargo and of a passage.
LEVEL_GRAIN, PERIOD_GRAIN = 0.25, 0.3
DEPTHS_BETWEEN_PRUNINGS = 32


class BeamSearch:
    def __init__(
        self,
        data: ProblemData,
        dual: Lagrangian,
        start: Routes,
        smoothing: float,
        width: int,
        seed: int,
        finer: float = 1.0,
    ) -> None:
        """`finer` divides the grains within which states are alike."""
        self.data, self.dual, self.start = data, dual, start
        self.smoothing, self.width = smoothing, width
        self.hub = _make_hub(data, dual, smoothing, finer)
        self.parents, self.states = (make_states(data, max(width, OPENINGS)) for _ in range(2))
        self.steps = np.zeros(3 * width + 4 * len(data.vessels) * data.port_count, STEP)
        self.port_values = np.zeros(data.port_count)
        self.seen = np.zeros(8 * width + 1, np.uint64)
        self.cost, self.path = NEVER, np.zeros(0, STEP)
        self._untraced: tuple[int, int] | None = None  # The depth and state of a better plan.
        self.history = [self._open(np.random.default_rng(seed))]
        self.sizes = [0]  # Of the beam, at each depth.
        self._expand: Callable[..., tuple[int, int, float, int]] = compile_kernel(
            expand, *self._arguments(), 0, 0, 0.0, 0.0
        )

    @property
    def goes_on(self) -> bool:
        """False from the start if the vessels that start full find no turn to discharge."""
        return len(self.history[-1]) > 0

    def run(self, progress_reward: float, stop: Event) -> Routes | None:
        """The best plan met before `stop`, if any. The reward is for each period gained."""
        while self.goes_on and not stop.is_set():
            self.history.append(self._next_steps(progress_reward, stop))
            self.sizes.append(len(self.history[-1]))
            self.parents, self.states = self.states, self.parents
            if len(self.history) % DEPTHS_BETWEEN_PRUNINGS == 0:
                self._trace()
                self._prune()
        self._trace()
        return self._routes() if self.cost < NEVER else None

    def _arguments(self) -> tuple[object, ...]:
        fixed, spare = (self.data, self.dual, self.hub), (self.port_values, self.seen)
        return *fixed, self.parents, self.history[-1], self.states, self.steps, *spare

    def _open(self, random: np.random.Generator) -> np.ndarray:
        data, starts, states = self.data, self.start.calls[:, 0].copy(), self.parents
        fixed = data, self.dual, starts
        open_one = compile_kernel(open_state, *fixed, np.arange(len(starts)), states, 0)
        for state, stray in enumerate(np.linspace(0, LARGEST_STRAY, OPENINGS)):
            order = np.argsort(starts["period"] + stray * random.random(len(starts)))
            open_one(*fixed, order, states, state)
        self.openings = states.vessels[:OPENINGS].copy()
        for state, vessels in enumerate(self.openings):
            states.vessels[state] = vessels[np.lexsort((vessels["ready"], data.vessels["kind"]))]
        possible = np.flatnonzero(states.costs[:OPENINGS] < NEVER)
        steps = np.zeros(len(possible), STEP)
        steps["parent"], steps["vessel"] = possible, -1
        return steps

    def _next_steps(self, progress_reward: float, stop: Event) -> np.ndarray:
        done, count, cutoff = 0, 0, NEVER / 2
        self.seen[:] = 0
        while done < len(self.history[-1]):
            done, count, cost, state = self._expand(
                *self._arguments(), done, count, cutoff, progress_reward
            )
            if cost < self.cost:
                self.cost, self._untraced = cost, (len(self.history), state)
            estimates = self.steps["estimate"][:count].copy()
            order = np.argsort(estimates)
            order = order[np.diff(estimates[order], prepend=-NEVER) > TIED * self.smoothing]
            kept = self.steps.take(order[: self.width])
            count = len(kept)
            self.steps[:count] = kept
            if count == self.width:
                cutoff = kept["estimate"][-1]
            if stop.is_set():
                break
        return kept

    def _trace(self) -> None:
        """Note the steps to the best plan. Nearly every depth has a better one, so this waits."""
        if self._untraced:
            (depths, state), self._untraced = self._untraced, None
            self.path = np.zeros(depths, STEP)
            for depth in range(depths - 1, -1, -1):
                self.path[depth] = self.history[depth][state]
                state = self.path["parent"][depth]

    def _prune(self) -> None:
        """Forget the steps that lead to no state of the beam."""
        # The last steps' parents are states in use, and keep their numbers.
        for depth in range(len(self.history) - 2, 0, -1):
            later, earlier = self.history[depth], self.history[depth - 1]
            alive, later["parent"] = np.unique(later["parent"], return_inverse=True)
            self.history[depth - 1] = earlier.take(alive)
            was_pruned = depth < len(self.history) - DEPTHS_BETWEEN_PRUNINGS - 2
            if was_pruned and len(alive) == len(earlier):
                break

    def _routes(self) -> Routes:
        data, hub, opening = self.data, self.hub.port, self.openings[self.path["parent"][0]]
        cargoes = data.vessels["capacity"]
        returns = data.links["periods"][data.vessels["kind"], :, hub]
        calls: list[list[Call]] = [[] for _ in cargoes]
        last_callers = {}
        discharges = opening["ready"] - returns[opening["number"], opening["origin"]]
        for vessel in np.argsort(discharges):
            if (port := opening["origin"][vessel]) != hub:
                calls[vessel].append((port, discharges[vessel], cargoes[vessel]))
                last_callers[port] = vessel
        for _, _, vessel, _, port, loading, discharging, overtaken in self.path[1:].tolist():
            calls[vessel].append((hub, loading, cargoes[vessel]))
            if port != hub:
                calls[vessel].append((port, discharging, cargoes[vessel]))
            if overtaken:
                caller = last_callers[port]
                calls[caller][-1] = port, overtaken, cargoes[caller]
            else:
                last_callers[port] = vessel
        routes = self.start.copy()
        for vessel, own in enumerate(calls):
            end_marker = self.start.calls[vessel, self.start.ends[vessel]].item()
            routes.ends[vessel] = len(own) + 1
            routes.calls[vessel, 1 : len(own) + 2] = [*own, end_marker]
        return routes


def _make_hub(data: ProblemData, dual: Lagrangian, smoothing: float, finer: float) -> Hub:
    port, ports, horizon = int(data.by_region[0]), data.port_count, data.horizon
    nearest = data.links["periods"][:, port, :ports].min(axis=0)
    nearest[port] = 0
    back, periods = data.links[:, :ports, port, None], np.arange(2 * horizon + 1)
    loading = np.full((len(back), 1, len(periods)), NEVER)
    loading[:, 0, :horizon] = dual.vessel_values[:, port]
    returning = loading + back["cost"]
    retiring = -data.finish_reward * (horizon - 1 - periods + back["periods"])
    values = -smoothing * np.logaddexp(-returning / smoothing, -retiring / smoothing)
    # A vessel whose origin is the hub must still load or, from the horizon on, has left it full.
    values[:, port, :horizon] = dual.vessel_values[:, port]
    values[:, port, horizon:] = -data.finish_reward * (2 * horizon - 1 - periods[horizon:])
    fleet = np.append(0, np.bincount(data.vessels["kind"]).cumsum())
    passage = nearest.sum() / (ports - 1)
    grains = LEVEL_GRAIN * dual.cargoes.max() / finer, max(PERIOD_GRAIN * passage / finer, 1.0)
    return Hub(port, fleet, nearest, values, *grains)
