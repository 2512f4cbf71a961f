"""The search, with HiGHS beside it to bound, prove and polish its plan."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from math import inf
from pathlib import Path
from typing import NamedTuple

from mirp_linopy.search.beam.trials import Trials, can_sweep
from mirp_linopy.search.layout import NEVER
from mirp_linopy.search.population import Population
from mirp_linopy.search.routes import starting_routes, to_calls
from mirp_linopy.search.scene import make_nodes, make_scene, unsupported_rules
from mirp_linopy.search.schedule import Schedule
from mirp_linopy.solving.attempt import Attempt, Condition
from mirp_linopy.solving.mip import solve_mip
from mirp_linopy.solving.proving import Prover
from mirp_linopy.solving.waiting import Abandoned

# Another solver is given this share of the time, after the search.
OTHER_SOLVER_SHARE = 0.5
# The checker may take one part in this many of the search's time.
CHECKING_RATIO = 40


class Searchers(NamedTuple):
    population: Population
    trials: Trials | None  # Where the beam applies.


def prepare_search(attempt: Attempt) -> Searchers | str:
    """What to search with, or the reason why the search cannot take this instance."""
    if rules := unsupported_rules(attempt.full):
        return f"The search has no rule for {' or '.join(rules)}."
    scene = make_scene(attempt.full)
    if scene.loading_ports in (0, scene.port_count):
        return "The search needs a loading and a discharging port."
    start = starting_routes(attempt.full, scene, attempt.calls if attempt.has_plan else None)
    if start is None:
        return "The search finds no way for a vessel to complete its first visit."
    nodes, seed = make_nodes(attempt.full), attempt.settings.seed

    def compile_searchers() -> Searchers:
        population = Population(scene, nodes, start, seed)
        return Searchers(population, Trials(population, nodes, seed) if can_sweep(scene) else None)

    searchers = attempt.as_start_up(compile_searchers)
    if attempt.has_plan:
        searchers.population.adopt(start)
    return searchers


def search(attempt: Attempt, searchers: Searchers, model_file: Path | None) -> None:
    population, trials = searchers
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
        schedule = Schedule(population, pool, settings.threads, stop, settings.iterations)
        _follow(attempt, population, schedule.first_plan(ends - attempt.seconds))
        if not hopeless:
            # The bound borrows one of the search's threads. A fixed budget must not race with it.
            beside = pool.submit(
                prover.bound if is_auto and not settings.iterations else lambda: None
            )
            if settings.threads == 1:
                wait([beside])
            seconds = ends - attempt.seconds - is_auto * prover.polishing_seconds
            _follow(attempt, population, schedule.improve(seconds, trials))
            with suppress(Abandoned):
                beside.result()
    attempt.facts["moves"] = population.moves
    if not attempt.has_plan:
        attempt.offer(to_calls(attempt.full, population.nearest.routes))
    if not is_auto or attempt.impossible:
        return
    prover.polish()
    if settings.iterations:
        prover.bound()
    if hands_over and attempt.seconds_left:
        solve_mip(attempt, attempt.seconds_left, model_file, patience)
    elif not settings.iterations:
        prover.prove(attempt.seconds_left, settings.threads)


def _follow(attempt: Attempt, population: Population, stages: Iterator[None]) -> None:
    """Run the stages, and offer the best plan to the checker now and then, and at the end."""
    offered, due = inf, 0.0

    def offer() -> None:
        nonlocal offered, due
        if population.best.cost < min(offered, NEVER):
            offered, began = population.best.cost, attempt.seconds
            attempt.offer(to_calls(attempt.full, population.best.routes))
            due = began + CHECKING_RATIO * (attempt.seconds - began)

    for _ in stages:
        # Under a fixed budget, the clock must not decide which plans the checker sees.
        if attempt.seconds > due and not attempt.settings.iterations:
            offer()
    offer()
