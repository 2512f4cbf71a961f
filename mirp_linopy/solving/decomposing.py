"""The stage that raises the bound by Lagrangian decomposition, for as long as that pays."""

from bisect import bisect
from math import inf

from mirp_linopy.bounds.lagrangian.contract import Decomposition
from mirp_linopy.solving.finishing import Finishing
from mirp_linopy.solving.task import Task

# The tree may always have this share of the time limit. It may also have what is beyond the seconds
# that are kept for the search, on all threads together.
OWN_SHARE, SEARCH_SECONDS = 0.1, 300
# It is judged by how much of the gap it closed in the latter half of its time. With more than the
# first share it outstays its own time, and with less than the second it leaves early.
FAST, STALLED = 0.15, 0.003
# The first branching may take seconds before it gains, so it never leaves early within these.
UNJUDGED_SECONDS = 30
SECONDS_BETWEEN_OFFERS = 0.25


def own_seconds(task: Task) -> float:
    """How long the tree may keep one thread, even if it gains slowly."""
    limit, threads = task.budget.time_limit, task.settings.threads
    return min(max(OWN_SHARE * limit, threads * limit - SEARCH_SECONDS), threads * limit / 2)


class Decomposing:
    """Making one compiles its kernels."""

    def __init__(self, task: Task, decomposition: Decomposition) -> None:
        from mirp_linopy.bounds.lagrangian.tree import Tree  # numba loads slowly.

        self._task, self._finishing = task, Finishing(task, decomposition)
        self._tree = Tree(decomposition, lambda: task.incumbent.good_enough, self._finishing.bound)
        self._bounds = self._tree.bounds()

    @classmethod
    def of(cls, task: Task) -> "Decomposing | None":
        if (decompose := task.recipe.decomposition) is None:
            return None

        def make() -> Decomposing | None:
            return cls(task, blocks) if (blocks := decompose(task.full)) else None

        with task.log.skipping_failure():
            return task.budget.off_the_clock(make)
        return None

    def run(self, ends: float, only_root: bool = False) -> None:
        """Go on from where it stopped, at most until the clock reads `ends`."""
        if not self._task.incumbent.infeasible:
            with self._task.log.skipping_failure():
                self._offer_bounds(ends, only_root)

    def _offer_bounds(self, ends: float, only_root: bool) -> None:
        budget, incumbent, tree = self._task.budget, self._task.incumbent, self._tree
        own = own_seconds(self._task)
        began, times, bounds, bound = budget.seconds, [0.0], [-inf], -inf
        for bound in self._bounds:
            used = budget.seconds - began
            if budget.seconds > ends or not budget.seconds_left or (only_root and tree.settled):
                break
            if used > times[-1] + max(SECONDS_BETWEEN_OFFERS, used / 50):
                incumbent.offer_bound(bound)
                times.append(used)
                bounds.append(bound)
                gained = bound - bounds[bisect(times, used / 2) - 1]
                wanted = FAST if used > own else STALLED
                if used > min(own, UNJUDGED_SECONDS) and gained < wanted * tree.gap(bound):
                    break
        facts = {"count_branchings": tree.branchings, "cases_finished": self._finishing.finished}
        self._task.log.facts |= facts
        incumbent.offer_bound(bound)
        if bound == inf:
            incumbent.rule_out()
