"""Best-first branching on counts, with a Lagrangian bound at each node.

A branch is one more linking row, so the blocks' dynamic programmes never change.
"""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import floor, inf
from typing import NamedTuple

import numpy as np

from mirp_linopy.bounds.lagrangian.bundle import Bundle, Start
from mirp_linopy.bounds.lagrangian.candidates import Candidate, Pseudocosts, merit
from mirp_linopy.bounds.lagrangian.contract import Branch, Decomposition
from mirp_linopy.bounds.lagrangian.master import compiled_mix


class Tempo(NamedTuple):
    """How a node is iterated. The last two are shares of its gap."""

    round: int  # The iterations between two looks at its progress.
    least_promise: float
    settled: float  # The gain of a round that is not worth another.


# The root has far to go with every multiplier. Another node must move a few of them boldly.
ROOT, NODE = Tempo(100, 0.003, 0.02), Tempo(10, 0.02, 0.02)
# The first step: at the root in the decomposition's unit, and at other nodes as a share of the gap.
ROOT_STEP, NODE_STEP = 0.02, 0.1
# Strong branching tries so many counts, with up to so many iterations on each side.
CANDIDATES, TRIAL_ITERATIONS = 20, 10
# A trial is given up if it is not on its way to this share of the best gain so far.
PACE = 0.6
BRANCH_WEIGHT = 3.0  # As of a linking row.


@dataclass(frozen=True, order=True)
class Node:
    bound: float
    start: Start = field(compare=False)
    branches: tuple[Branch, ...] = field(compare=False)


class Tree:
    """Making one compiles its kernels. `best_cost` gives that of the best plan so far, or NaN."""

    def __init__(self, decomposition: Decomposition, best_cost: Callable[[], float]) -> None:
        self._decomposition, self._best_cost = decomposition, best_cost
        self.settled, self.branchings = False, 0  # Whether the root is; and how many so far.
        compiled_mix()

    @cached_property
    def _pseudocosts(self) -> Pseudocosts:
        return Pseudocosts(self._decomposition.counts())

    @property
    def _target(self) -> float:
        return float(np.fmin(self._best_cost(), self._decomposition.ceiling))

    def gap(self, bound: float) -> float:
        """The most that `bound` is expected to gain. Without a plan, the target is far off."""
        return min(max(self._target - bound, 0), 0.3 * abs(bound) + self._decomposition.unit)

    def bounds(self) -> Iterator[float]:
        """A valid bound after each iteration; infinite if there is no plan.

        It ends when the bound meets the best plan, or there is nothing left to branch on.
        """
        decomposition, linking = self._decomposition, self._decomposition.rows()
        start = Start.of(decomposition, linking)
        open_nodes = [Node(start.bound, start, ())]
        while open_nodes[0].bound < self._target:
            node = heapq.heappop(open_nodes)
            others = open_nodes[0].bound if open_nodes else inf
            step = self._step(node) if node.branches else ROOT_STEP * decomposition.unit
            bundle = Bundle(decomposition, linking.with_rows(node.branches), node.start, step)
            for _ in self._settle(bundle, others, NODE if node.branches else ROOT):
                yield min(bundle.bound, others)
            node = Node(bundle.bound, bundle.paused(), node.branches)
            children, self.settled = [node], True
            if node.bound <= others and node.bound < self._target:
                children = yield from self._branch(node, bundle)
                if not children:
                    return
                self.branchings += 1
            for child in children:
                heapq.heappush(open_nodes, child)
        yield open_nodes[0].bound if open_nodes[0].bound < decomposition.ceiling else inf

    def _step(self, node: Node) -> float:
        return max(NODE_STEP * self.gap(node.bound), 1e-9 * self._decomposition.unit)

    def _settle(self, bundle: Bundle, others: float, tempo: Tempo) -> Iterator[None]:
        """Iterate until the bound stalls, or another node is further behind."""
        while True:
            before = bundle.bound
            for _ in range(tempo.round):
                if bundle.bound >= self._target:
                    return
                bundle.iterate(tempo.least_promise * self.gap(bundle.bound))
                yield
            gained = bundle.bound - before
            if bundle.bound > others or gained <= tempo.settled * self.gap(bundle.bound):
                return

    def _branch(self, node: Node, bundle: Bundle) -> Generator[float, None, list[Node]]:
        """The children of the candidate that gains most; none if every count is whole."""
        best, chosen, base = 0.0, [], max(bundle.promise, bundle.bound)
        for candidate in self._pseudocosts.candidates(bundle.mixed(), CANDIDATES):
            gains, children = [], []
            for side in candidate.sides:
                branch = _branch_of(candidate, side)
                rows = bundle.rows.with_rows([branch])
                trial = Bundle(self._decomposition, rows, node.start, self._step(node))
                gain, promising = yield from self._try(trial, base, best, node.bound)
                self._pseudocosts.learn(candidate, side, gain)
                if not promising:
                    break
                gains.append(gain)
                children.append(Node(trial.bound, trial.paused(), (*node.branches, branch)))
            if len(children) == 2 and (worth := float(merit(np.array(gains)))) > best:
                best, chosen = worth, children
        return chosen

    def _try(
        self, trial: Bundle, base: float, to_beat: float, bound: float
    ) -> Generator[float, None, tuple[float, bool]]:
        """What one side of a branch promises to gain on `base`, and whether it kept pace."""
        for done in range(1, TRIAL_ITERATIONS + 1):
            trial.iterate(NODE.least_promise * self.gap(trial.bound))
            yield bound
            reached = min(max(trial.promise, trial.bound), self._target)
            gain = max(reached - base, 1e-9 * self._decomposition.unit)
            if trial.bound >= self._target:
                break
            if done > 2 and gain < PACE * to_beat * (done + 2) / (TRIAL_ITERATIONS + 2):
                return gain, False
        return gain, True


def _branch_of(candidate: Candidate, side: int) -> Branch:
    below = floor(candidate.value)
    if side:
        return Branch(candidate.activities, -BRANCH_WEIGHT, -BRANCH_WEIGHT * (below + 1))
    return Branch(candidate.activities, BRANCH_WEIGHT, BRANCH_WEIGHT * below)
