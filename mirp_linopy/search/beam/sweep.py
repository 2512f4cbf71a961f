"""One pass of the beam through the horizon, from a market's prices to a plan."""

from collections.abc import Callable
from threading import Event

import numpy as np

from mirp_linopy.core.compiling import compile_kernel
from mirp_linopy.search.beam.expanding import expand
from mirp_linopy.search.beam.market import Market
from mirp_linopy.search.beam.states import STEP, Hub, make_states, open_state
from mirp_linopy.search.layout import NEVER, Scene
from mirp_linopy.search.routes import Call, Routes

# How many orders of the first discharges are tried, and by how many periods they stray at most.
OPENINGS, LARGEST_STRAY = 50, 10
# A vessel is needed if loading again is better by this many times the softness.
SURE = 3
# Steps whose estimates are closer than this part of the softness count as one.
ALIKE = 1e-3
DEPTHS_BETWEEN_PRUNINGS = 32


class Sweep:
    def __init__(
        self, scene: Scene, market: Market, start: Routes, softness: float, width: int, seed: int
    ) -> None:
        self.scene, self.market, self.start = scene, market, start
        self.softness, self.width = softness, width
        self.hub = _make_hub(scene, market, softness)
        self.parents, self.states = (make_states(scene, max(width, OPENINGS)) for _ in range(2))
        self.steps = np.zeros(3 * width + 2 * len(scene.vessels) * scene.port_count, STEP)
        self.port_values = np.zeros(scene.port_count)
        self.cost, self.path = NEVER, np.zeros(0, STEP)
        self.history = [self._open(np.random.default_rng(seed))]
        self.sizes = [0]  # Of the beam, at each depth.
        self._expand: Callable[..., tuple[int, int, float, int]] = compile_kernel(
            expand, *self._arguments(), 0, 0, 0.0, 0.0
        )

    @property
    def goes_on(self) -> bool:
        """False from the start if the vessels that start full find no turn to discharge."""
        return len(self.history[-1]) > 0

    def run(self, drift: float, stop: Event) -> Routes | None:
        """The best plan met before `stop`, if any. `drift` rewards each period of progress."""
        while self.goes_on and not stop.is_set():
            self.history.append(self._next_steps(drift, stop))
            self.sizes.append(len(self.history[-1]))
            self.parents, self.states = self.states, self.parents
            if len(self.history) % DEPTHS_BETWEEN_PRUNINGS == 0:
                self._prune()
        return self._routes() if self.cost < NEVER else None

    def _arguments(self) -> tuple[object, ...]:
        fixed = self.scene, self.market, self.hub
        return *fixed, self.parents, self.history[-1], self.states, self.steps, self.port_values

    def _open(self, random: np.random.Generator) -> np.ndarray:
        scene, starts, states = self.scene, self.start.calls[:, 0].copy(), self.parents
        fixed = scene, self.market, starts
        open_one = compile_kernel(open_state, *fixed, np.arange(len(starts)), states, 0)
        for state, stray in enumerate(np.linspace(0, LARGEST_STRAY, OPENINGS)):
            order = np.argsort(starts["period"] + stray * random.random(len(starts)))
            open_one(*fixed, order, states, state)
        self.openings = states.places[:OPENINGS].copy()
        for state, places in enumerate(self.openings):
            states.places[state] = places[np.lexsort((places["ready"], scene.vessels["kind"]))]
        possible = np.flatnonzero(states.costs[:OPENINGS] < NEVER)
        steps = np.zeros(len(possible), STEP)
        steps["parent"], steps["vessel"] = possible, -1
        return steps

    def _next_steps(self, drift: float, stop: Event) -> np.ndarray:
        done, count, cutoff = 0, 0, NEVER / 2
        while done < len(self.history[-1]):
            done, count, cost, state = self._expand(*self._arguments(), done, count, cutoff, drift)
            if cost < self.cost:
                self.cost, self.path = cost, self._path_to(state)
            estimates = self.steps["estimate"][:count].copy()
            order = np.argsort(estimates)
            order = order[np.diff(estimates[order], prepend=-NEVER) > ALIKE * self.softness]
            kept = self.steps.take(order[: self.width])
            count = len(kept)
            self.steps[:count] = kept
            if count == self.width:
                cutoff = kept["estimate"][-1]
            if stop.is_set():
                break
        return kept

    def _path_to(self, state: int) -> np.ndarray:
        path = np.zeros(len(self.history), STEP)
        for depth in range(len(path) - 1, -1, -1):
            path[depth] = self.history[depth][state]
            state = path["parent"][depth]
        return path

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
        scene, hub, opening = self.scene, self.hub.port, self.openings[self.path["parent"][0]]
        kinds, cargoes = scene.vessels["kind"], scene.vessels["capacity"]
        returns = scene.links["periods"][kinds, :, hub]
        ready = opening["ready"].astype(int)
        calls: list[list[Call]] = [
            [] if port == hub else [(port, ready[vessel] - returns[vessel, port], cargoes[vessel])]
            for vessel, port in enumerate(opening["origin"])
        ]
        order = list(np.lexsort((ready, kinds)))
        for _, _, position, kind, port, loading, discharging in self.path[1:].tolist():
            vessel = order.pop(position)
            calls[vessel].append((hub, loading, cargoes[vessel]))
            ready[vessel] = loading + scene.horizon
            if port != hub:
                calls[vessel].append((port, discharging, cargoes[vessel]))
                ready[vessel] = discharging + returns[vessel, port]
            later = order[position : self.hub.fleet[kind + 1] - 1]
            order.insert(position + int((ready[later] < ready[vessel]).sum()), vessel)
        routes = self.start.copy()
        for vessel, own in enumerate(calls):
            end_marker = self.start.calls[vessel, self.start.ends[vessel]].item()
            routes.ends[vessel] = len(own) + 1
            routes.calls[vessel, 1 : len(own) + 2] = [*own, end_marker]
        return routes


def _make_hub(scene: Scene, market: Market, softness: float) -> Hub:
    port, ports, horizon = int(scene.by_region[0]), scene.port_count, scene.horizon
    nearest = scene.links["periods"][:, port, :ports].min(axis=0)
    nearest[port] = 0
    back, periods = scene.links[:, :ports, port, None], np.arange(2 * horizon + 1)
    loading = np.full((len(back), 1, len(periods)), NEVER)
    loading[:, 0, :horizon] = market.vessel_values[:, port]
    returning = loading + back["cost"]
    retiring = -scene.finish_reward * (horizon - 1 - periods + back["periods"])
    values = -softness * np.logaddexp(-returning / softness, -retiring / softness)
    # A vessel whose origin is the hub must still load or, from the horizon on, has left it full.
    values[:, port, :horizon] = market.vessel_values[:, port]
    values[:, port, horizon:] = -scene.finish_reward * (2 * horizon - 1 - periods[horizon:])
    needed = returning < retiring - SURE * softness
    needed[:, port] = True
    fleet = np.append(0, np.bincount(scene.vessels["kind"]).cumsum())
    return Hub(port, fleet, nearest, values, needed)
