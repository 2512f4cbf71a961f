"""Best-first branching on counts, with a Lagrangian bound at each node.

A branch or a cut is one more linking row, so the blocks' dynamic programmes never change.
"""

import heapq
from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from math import floor, inf
from typing import Any, NamedTuple

import numpy as np

from mirp_linopy.bounds.lagrangian.bundle import Bundle, Start
from mirp_linopy.bounds.lagrangian.candidates import Candidate, Pseudocosts, merit
from mirp_linopy.bounds.lagrangian.contract import Branch, Case, Decomposition
from mirp_linopy.bounds.lagrangian.master import compiled_mix
from mirp_linopy.bounds.lagrangian.vectors import kernels


class Tempo(NamedTuple):
    """How a node is iterated. The middle two are shares of its gap."""

    round: int  # The iterations between two looks at its progress.
    least_promise: float
    settled: float  # The gain of a round that is not worth another.
    shorter: float  # The step's factor after an iteration without a gain.


# The root has far to go with every multiplier. Another node must move a few of them boldly.
ROOT, NODE = Tempo(100, 0.01, 0.004, 0.96), Tempo(10, 0.02, 0.02, 0.92)
# The first step: at the root in the decomposition's unit, and at other nodes as a share of the gap.
ROOT_STEP, NODE_STEP = 0.02, 0.1
# Strong branching tries up to so many counts. Once one gains a worthwhile share of the gap, it
# stops after a few that gain less.
CANDIDATES, WORTHWHILE, LOOKAHEAD = 20, 0.03, 3
# The iterations of a trial. The first branchings matter most and show their gain late, so they get
# some more, of which half are left after so many branchings.
TRIAL_ITERATIONS, EARLY_ITERATIONS, HALVING = 10, 25, 20
# A trial is given up if it is not on its way to this share of the best gain so far.
PACE = 0.6
BRANCH_WEIGHT = 3.0  # As of a linking row.


class Node(NamedTuple):
    start: Start
    branches: tuple[Branch, ...]  # With the cuts.
    depth: int = 0

    @property
    def bound(self) -> float:
        return self.start.bound

    def __lt__(self, other: Any) -> bool:
        return bool(self.bound < other.bound)


class Tree:
    """Making one compiles its kernels.

    good_enough: gives the bound that would prove the best plan so far, or NaN.
    finish: may find a higher bound by other means, for a case on which branching gains little.
    """

    def __init__(
        self,
        decomposition: Decomposition,
        good_enough: Callable[[], float],
        finish: Callable[[Case], float] = lambda case: case.bound,
    ) -> None:
        self._decomposition, self._good_enough, self._finish = decomposition, good_enough, finish
        self.settled, self.branchings = False, 0  # Whether the root is; and how many so far.
        compiled_mix()
        kernels()

    @cached_property
    def _pseudocosts(self) -> Pseudocosts:
        return Pseudocosts(self._decomposition.counts())

    @property
    def _target(self) -> float:
        return float(np.fmin(self._good_enough(), self._decomposition.ceiling))

    def gap(self, bound: float) -> float:
        """The most that `bound` is expected to gain. Without a plan, the target is far off."""
        return min(max(self._target - bound, 0), 0.3 * abs(bound) + self._decomposition.unit)

    def bounds(self) -> Iterator[float]:
        """A valid bound after each iteration; infinite if there is no plan.

        It ends when the bound meets the best plan, or there is nothing left to branch on.
        """
        decomposition, linking = self._decomposition, self._decomposition.rows()
        open_nodes = [Node(Start.of(decomposition, linking), ())]
        while open_nodes[0].bound < self._target:
            node = heapq.heappop(open_nodes)
            others = open_nodes[0].bound if open_nodes else inf
            step = self._step(node) if node.branches else ROOT_STEP * decomposition.unit
            bundle = Bundle(decomposition, linking.with_rows(node.branches), node.start, step)
            for _ in self._settle(bundle, others, NODE if node.depth else ROOT):
                yield min(bundle.bound, others)
            node = node._replace(start=bundle.paused())
            children = [node]
            if node.bound <= others and node.bound < self._target:
                children = self._cut(node, bundle) or (yield from self._split(node, bundle))
                if not children:
                    return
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
                bundle.iterate(tempo.least_promise * self.gap(bundle.bound), tempo.shorter)
                yield
            gained = bundle.bound - before
            if bundle.bound > others or gained <= tempo.settled * self.gap(bundle.bound):
                return

    def _cut(self, node: Node, bundle: Bundle) -> list[Node]:
        """The node with the cuts that its mix misses; nothing if there are none."""
        # The mix is inexact, so it may also miss those that the node has.
        known = {_key(branch) for branch in node.branches}
        cuts = [cut for cut in self._decomposition.cuts(bundle.mixed()) if _key(cut) not in known]
        return [node._replace(branches=(*node.branches, *cuts))] if cuts else []

    def _split(self, node: Node, bundle: Bundle) -> Generator[float, None, list[Node]]:
        """What takes the place of a settled node; nothing if it can be taken no further."""
        self.settled = True
        worth, children = yield from self._branch(node, bundle)
        if worth < WORTHWHILE * self.gap(node.bound):
            case = Case(node.branches, bundle.rows.matrix @ bundle.centre, node.bound)
            if (bound := self._finish(case)) >= self._target:
                return [node._replace(start=node.start._replace(bound=bound))]
        self.branchings += bool(children)
        return children

    def _branch(
        self, node: Node, bundle: Bundle
    ) -> Generator[float, None, tuple[float, list[Node]]]:
        """The merit and the children of the best candidate; none if every count is whole."""
        best, chosen, base = 0.0, [], max(bundle.promise, bundle.bound)
        in_vain = 0
        for candidate in self._pseudocosts.candidates(bundle.mixed(), CANDIDATES):
            if in_vain >= LOOKAHEAD and best > WORTHWHILE * self.gap(node.bound):
                break
            gains, children, in_vain = [], [], in_vain + 1
            for side in candidate.sides:
                branch = _branch_of(candidate, side)
                rows = bundle.rows.with_rows([branch])
                trial = Bundle(self._decomposition, rows, node.start, self._step(node))
                gain, promising = yield from self._try(trial, base, best, node.bound)
                self._pseudocosts.learn(candidate, side, gain)
                if not promising:
                    break
                gains.append(gain)
                children.append(Node(trial.paused(), (*node.branches, branch), node.depth + 1))
            if len(children) == 2 and (worth := float(merit(np.array(gains)))) > best:
                best, chosen, in_vain = worth, children, 0
        return best, chosen

    def _try(
        self, trial: Bundle, base: float, to_beat: float, bound: float
    ) -> Generator[float, None, tuple[float, bool]]:
        """What one side of a branch promises to gain on `base`, and whether it kept pace."""
        most = int(TRIAL_ITERATIONS + EARLY_ITERATIONS / (1 + self.branchings / HALVING))
        for done in range(1, most + 1):
            trial.iterate(NODE.least_promise * self.gap(trial.bound), NODE.shorter)
            yield bound
            reached = min(max(trial.promise, trial.bound), self._target)
            gain = max(reached - base, 1e-9 * self._decomposition.unit)
            converged = done > TRIAL_ITERATIONS / 2 and reached - trial.bound < gain / 10
            if converged or trial.bound >= self._target:
                break
            if done > most / 4 and gain < PACE * to_beat * ((done + 2) / (most + 2)) ** 2:
                return gain, False
        return gain, True


def _key(branch: Branch) -> tuple[bytes, bytes, float]:
    return branch.activities.tobytes(), branch.weights.tobytes(), branch.limit


def _branch_of(candidate: Candidate, side: int) -> Branch:
    weight, counted = (-1) ** side * BRANCH_WEIGHT, candidate.activities
    return Branch(counted, np.full(len(counted), weight), weight * (floor(candidate.value) + side))
