from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

import mirp_linopy as mirp
from mirp_linopy.problems import problem_of
from mirp_linopy.search.niches import Niches
from mirp_linopy.search.population import Member, Population
from mirp_linopy.search.routes import starting_routes, to_calls
from mirp_linopy.search.scene import make_nodes, make_scene

TRIALS = 8


@pytest.fixture(scope="module")
def full():
    instance = mirp.generate("split-cargo", 2, vessels=4, discharging_regions=2, horizon=40)
    return problem_of(instance).complete(instance)


def explored(full, threads):
    scene = make_scene(full)
    start = starting_routes(full, scene, None)
    population = Population(scene, make_nodes(full), start, seed=1)
    niches = Niches(population)
    niches.keep(Member(start))

    def moves_left():
        return TRIALS * niches.trial_moves - population.moves

    with ThreadPoolExecutor(threads) as pool:
        list(niches.explore(pool, 4, moves_left, Event()))
    return niches


def test_false_costs_leave_no_trace_in_the_best_plan(full):
    population = explored(full, threads=2).population
    verdict = problem_of(full).check(full, to_calls(full, population.best.routes))
    assert verdict.violations == ()
    slack = 0.05 * verdict.costs["spot market"] + 1e-4
    assert verdict.objective == pytest.approx(population.best.cost, abs=slack)
    assert (population.scene.links == make_scene(full).links).all()


def test_a_niche_counts_the_visits_of_each_size_to_each_region(full):
    niches = explored(full, threads=2)
    counts = set()
    for member in niches.ranked():
        calls = to_calls(full, member.routes)
        regions = calls.port.map(full.region.to_series())
        visits = calls[regions != regions.groupby(calls.vessel).shift()]
        sizes = visits.vessel.map(full.capacity.to_series())
        expected = visits.groupby([sizes, regions[visits.index]]).size()
        found = niches.visits(member.routes)
        assert sorted(found[found > 0]) == sorted(expected)
        counts.add(found.tobytes())
    assert len(counts) == len(niches.kept) > 1


def test_niches_are_the_same_on_any_threads(full):
    one, two = ([member.score for member in explored(full, n).ranked()] for n in (1, 2))
    assert one == two
