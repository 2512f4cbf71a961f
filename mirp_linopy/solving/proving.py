"""HiGHS on the tightest models of split-cargo and full-cargo, as far as their size allows."""

from functools import cached_property, partial

import numpy as np

from mirp_linopy.core.settings import OPTIMALITY_GAP
from mirp_linopy.formats.program import Program
from mirp_linopy.milp.highs import solve_program
from mirp_linopy.solving.attempt import Attempt
from mirp_linopy.solving.mip import bound_by_lp, complete_plan, offer_solution

TIGHTEST = {"split-cargo": "cargo-flow", "full-cargo": "class-flow"}
# The most that the bound takes from one thread, as a share of the time limit.
BOUNDING_SHARE = 0.6
# Branching beside the search pays only on small models, and for this share of the time limit.
PROVABLE_CELLS, PROVING_SHARE = 4_000, 0.25
# Rough speeds, in cells (vessels x ports x ports x periods) per second, of building a model and
# solving it with its integers fixed, and of solving its relaxation.
POLISHED_CELLS_PER_SECOND = 100_000
BOUNDED_CELLS_PER_SECOND = 3_000


class Prover:
    def __init__(self, attempt: Attempt) -> None:
        self.attempt, self.name = attempt, TIGHTEST[attempt.problem.name]
        full = attempt.full
        self.splits = attempt.problem.name == "split-cargo"
        # In full-cargo, legs run only between the two roles, and are shared by a class.
        roles = np.unique(full.direction, return_counts=True)[1]
        legs = full.sizes["port"] ** 2 if self.splits else 3 * roles.prod()
        self.cells_per_vessel = int(legs) * full.sizes["time"]
        self.classes = len(set(full.vessel_class.values))
        self.cells = self.cells_per_vessel * (full.sizes["vessel"] if self.splits else self.classes)

    @property
    def is_small(self) -> bool:
        return self.cells <= PROVABLE_CELLS

    @cached_property
    def program(self) -> Program:
        return self.attempt.in_time(lambda: Program.of(self.attempt.full, self.name))

    @property
    def polishing_seconds(self) -> float:
        """The time to keep for the end. A full-cargo plan has no quantities to polish."""
        seconds = 1 + self.cells / POLISHED_CELLS_PER_SECOND
        return seconds if self.splits and seconds < 0.1 * self.attempt.settings.time_limit else 0.0

    def bound(self) -> None:
        """Solve the relaxation if it may fit in the time, and branch for a while if it is small."""
        attempt, settings = self.attempt, self.attempt.settings
        share = BOUNDING_SHARE if settings.threads > 1 else BOUNDING_SHARE / 2
        seconds = attempt.seconds_left * (1 if settings.iterations else share)
        if not seconds:
            return
        if self.cells_per_vessel * self.classes > BOUNDED_CELLS_PER_SECOND * seconds:
            attempt.notes.append("No bound fits in this time limit, so the plan has all of it.")
            return
        ends = attempt.seconds + seconds
        build = partial(Program.of, attempt.full, self.name, attempt.problem.relaxation)
        bound_by_lp(attempt, attempt.in_time(build), ends - attempt.seconds)
        if self.is_small and not settings.iterations:
            self.prove(min(PROVING_SHARE * settings.time_limit, ends - attempt.seconds), threads=1)

    def polish(self) -> None:
        """Keep the plan's calls, and give them their best quantities."""
        attempt = self.attempt
        if attempt.has_plan and self.polishing_seconds and attempt.seconds_left:
            complete_plan(attempt, self.program, attempt.calls, attempt.seconds_left)

    def prove(self, seconds: float, threads: int) -> None:
        """Branch and bound, if there is time for it to be of use."""
        if seconds >= 0.2 + self.cells / BOUNDED_CELLS_PER_SECOND and not self.attempt.impossible:
            self.branch(seconds, threads)

    def branch(self, seconds: float, threads: int) -> None:
        """Branch and bound, from the best plan."""
        attempt, settings = self.attempt, self.attempt.settings
        ends = attempt.seconds + min(seconds, attempt.seconds_left)
        program = self.program
        start = (
            complete_plan(attempt, program, attempt.calls, seconds) if attempt.has_plan else None
        )

        def on_update(solution: np.ndarray | None, bound: float) -> None:
            if solution is not None:
                offer_solution(attempt, program, solution)
            attempt.offer_bound(bound)

        outcome = solve_program(
            program,
            ends - attempt.seconds,
            attempt.log,
            attempt.stop_or_give_up,
            threads=threads,
            gap=max(settings.gap, OPTIMALITY_GAP / 2),
            seed=settings.seed,
            start=start,
            on_update=on_update,
        )
        attempt.impossible = outcome.status == "infeasible" and not attempt.has_plan
