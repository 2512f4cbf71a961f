from math import inf

import pytest
from search.mirplib.searchers import effort_of, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.search.mirplib.aiming import REPEATS, Aiming


@pytest.fixture(scope="module")
def instance():
    return mirp.generate("split-cargo", 2, vessels=4, horizon=40)


def aiming_of(searcher):
    parts = searcher.start, searcher.new_chain, searcher.sharing, searcher.tuning
    return Aiming(searcher.population, *parts)


def test_a_cycle_finds_a_plan_with_its_counts_and_no_toll_in_its_cost(instance):
    usual, aimed, kept = searcher_of(instance), searcher_of(instance), []
    with effort_of(iterations=500_000) as effort:
        list(usual.first_plan(effort, 600))
        target = usual.sharing.visits(usual.population.best.solution)
        list(aiming_of(aimed).cycle(effort, target, kept.append))
    best = aimed.population.best
    verdict, discharging = verdict_on(aimed, best.solution), aimed.sharing.discharging
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(
        best.cost, abs=0.05 * verdict.costs["spot market"] + 1e-4
    )
    assert (aimed.sharing.visits(best.solution) == target)[:, discharging].all()
    assert [member.score for member in kept] == [pytest.approx(best.cost, abs=0.1)]


def test_every_target_delivers_more_in_one_step(instance):
    searcher = searcher_of(instance)
    with effort_of(iterations=500_000) as effort:
        list(searcher.first_plan(effort, 600))
    routes, sizes = searcher.population.best.solution, sorted(set(instance.capacity.values))
    changes = [
        each - searcher.sharing.visits(routes) for each in aiming_of(searcher).targets(routes)
    ]
    assert len(changes) > len(sizes) > 1
    for change in changes:
        assert (sizes @ change).sum() > 0
        assert abs(change).sum() <= 2
        assert not change[:, ~searcher.sharing.discharging].any()


@pytest.mark.parametrize(("round_trips_off", "is_close"), [(0.8, True), (3, False)])
def test_a_target_that_was_missed_is_aimed_at_again(instance, round_trips_off, is_close):
    """A cycle that leaves one cargo undelivered ends about 0.8 round trips off."""
    searcher, aimed_at = searcher_of(instance), []
    aiming = aiming_of(searcher)

    def cycle(_effort, target, _keep):
        aimed_at.append(targets.index(target.tolist()))
        off = round_trips_off if aimed_at[-1] == 1 else 4
        yield
        return searcher.best_cost + off * searcher.tuning.voyage

    with effort_of(iterations=500_000) as effort:
        list(searcher.first_plan(effort, 600))
        targets = [each.tolist() for each in aiming.targets(searcher.population.best.solution)]
        aiming.cycle = cycle
        list(aiming.run(effort, lambda: inf, keep=None))
    first_round = list(range(len(targets)))
    again = [1] * REPEATS if is_close else (first_round * REPEATS)[:REPEATS]
    assert aimed_at == first_round + again
