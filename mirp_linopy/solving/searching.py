"""The search, with HiGHS beside it to bound, prove and polish its plan."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from math import inf
from pathlib import Path

from mirp_linopy.search.contract import Effort, Searcher, Unsupported
from mirp_linopy.search.mirplib.searcher import MirplibSearcher
from mirp_linopy.solving.attempt import Attempt, Condition
from mirp_linopy.solving.mip import solve_mip
from mirp_linopy.solving.proving import Prover
from mirp_linopy.solving.waiting import Abandoned

# Another solver is given this share of the time, after the search.
OTHER_SOLVER_SHARE = 0.5
# The checker may take one part in this many of the search's time.
CHECKING_RATIO = 40


def prepare_search(attempt: Attempt) -> Searcher | str:
    """What to search with, or the reason why the search cannot take this instance."""
    calls, split = (
        attempt.calls if attempt.has_plan else None,
        attempt.problem.name == "split-cargo",
    )
    try:
        return attempt.as_start_up(
            lambda: MirplibSearcher(attempt.full, calls, attempt.settings.seed, split_visits=split)
        )
    except Unsupported as reason:
        return str(reason)


def search(attempt: Attempt, searcher: Searcher, model_file: Path | None) -> None:
    settings, prover = attempt.settings, Prover(attempt)
    is_auto = settings.method == "auto"
    hands_over = is_auto and settings.solver != "highs"
    share = 1 - OTHER_SOLVER_SHARE * hands_over
    ends = share * settings.time_limit
    # On a large instance the search itself comes nearer to a plan than an elastic model would.
    patience = attempt.stop_or_give_up if is_auto and prover.is_small else attempt.stop
    # Without hope of a plan, the first cycles still run, to find the nearest one.
    hopeless = attempt.impossible
    stop = Condition(
        lambda: patience.is_set() or attempt.impossible > hopeless or attempt.seconds > ends
    )
    with ThreadPoolExecutor(settings.threads) as pool:
        effort = Effort(pool, settings.threads, stop, settings.iterations)
        _follow(attempt, searcher, searcher.first_plan(effort, ends - attempt.seconds))
        if not hopeless:
            # The bound borrows one of the search's threads. A fixed budget must not race with it.
            beside = pool.submit(
                prover.bound if is_auto and not settings.iterations else lambda: None
            )
            if settings.threads == 1:
                wait([beside])
            seconds = ends - attempt.seconds - is_auto * prover.polishing_seconds
            _follow(attempt, searcher, searcher.improve(effort, seconds))
            with suppress(Abandoned):
                beside.result()
    attempt.facts["moves"] = searcher.moves
    if not attempt.has_plan:
        attempt.offer(searcher.calls())
    if not is_auto or attempt.impossible:
        return
    prover.polish()
    if settings.iterations:
        prover.bound()
    if hands_over and attempt.seconds_left:
        solve_mip(attempt, attempt.seconds_left, model_file, patience)
    elif not settings.iterations:
        prover.prove(attempt.seconds_left, settings.threads)


def _follow(attempt: Attempt, searcher: Searcher, stages: Iterator[None]) -> None:
    """Run the stages, and offer the best plan to the checker now and then, and at the end."""
    offered, due = inf, 0.0

    def offer() -> None:
        nonlocal offered, due
        if searcher.best_cost < offered:
            offered, began = searcher.best_cost, attempt.seconds
            attempt.offer(searcher.calls())
            due = began + CHECKING_RATIO * (attempt.seconds - began)

    for _ in stages:
        # Under a fixed budget, the clock must not decide which plans the checker sees.
        if attempt.seconds > due and not attempt.settings.iterations:
            offer()
    offer()
