from math import inf

import numpy as np
import pytest
from search.mirplib.searchers import effort_of, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.search.annealing.population import Member
from mirp_linopy.search.mirplib.data import make_data
from mirp_linopy.search.mirplib.niches import TRADE_TOLL, Niches

TRIALS = 8


def explore(threads, noisy_chain=None):
    instance = mirp.generate("split-cargo", 2, vessels=4, discharging_regions=2, horizon=40)
    searcher = searcher_of(instance)
    new_chain = noisy_chain or searcher.new_chain
    niches = Niches(searcher.population, searcher.sharing, searcher.tuning.calls, new_chain)
    niches.keep(Member(searcher.start))

    def moves_left():
        return TRIALS * niches.trial_moves - searcher.moves

    with effort_of(threads=threads) as effort:
        list(niches.explore(effort, 4, moves_left))
    return searcher, niches


@pytest.fixture(scope="module")
def explored():
    return explore(threads=2)


def test_noisy_costs_leave_no_trace_in_the_best_plan(explored):
    searcher, _ = explored
    verdict = verdict_on(searcher, searcher.population.best.solution)
    assert verdict.violations == ()
    slack = 0.05 * verdict.costs["spot market"] + 1e-4
    assert verdict.objective == pytest.approx(searcher.best_cost, abs=slack)
    assert (searcher.data.links == make_data(searcher.instance, split_visits=True).links).all()


def test_a_niche_counts_the_visits_of_each_size_to_each_region(explored):
    searcher, niches = explored
    full = searcher.instance
    counts = set()
    for member in niches.ranked():
        calls = searcher.to_calls(member.solution)
        regions = calls.port.map(full.region.to_series())
        visits = calls[regions != regions.groupby(calls.vessel).shift()]
        sizes = visits.vessel.map(full.capacity.to_series())
        expected = visits.groupby([sizes, regions[visits.index]]).size()
        found = searcher.sharing.visits(member.solution)
        assert sorted(found[found > 0]) == sorted(expected)
        counts.add(found.tobytes())
    assert len(counts) == len(niches.kept) > 1


def test_niches_are_the_same_on_any_threads(explored):
    one, two = ([member.score for member in each.ranked()] for _, each in (explore(1), explored))
    assert one == two


def test_plain_trials_find_a_plan_without_noise(monkeypatch):
    monkeypatch.setattr("mirp_linopy.search.mirplib.niches.PLAIN_SHARE", 1)
    searcher, _ = explore(2, noisy_chain=lambda _: pytest.fail("A plain trial has noisy costs."))
    assert verdict_on(searcher, searcher.population.best.solution).violations == ()


def test_trades_charge_a_size_for_the_regions_that_it_prefers(explored, monkeypatch):
    monkeypatch.setattr("mirp_linopy.search.mirplib.niches.PLAIN_SHARE", 0)
    monkeypatch.setattr("mirp_linopy.search.mirplib.niches.TRADE_SHARE", 1)
    searcher, best = searcher_of(explored[0].instance), explored[1].ranked()[0]
    sharing, tolls, with_tolls = searcher.sharing, [], searcher.sharing.with_tolls
    monkeypatch.setattr(sharing, "with_tolls", lambda each: tolls.append(each) or with_tolls(each))
    niches = Niches(searcher.population, sharing, 1, searcher.new_chain)
    niches.keep(best)
    with effort_of(threads=1) as effort:
        next(niches.explore(effort, 50, lambda: inf))
    preferred = sharing.preferences(sharing.visits(best.solution))
    assert len(tolls) == 50
    assert (np.mean(tolls, axis=0) * preferred).sum() > 0.5 * TRADE_TOLL * preferred.size
