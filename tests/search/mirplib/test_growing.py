import pytest
from problems.split_cargo.cases import small
from search.mirplib.searchers import effort_of, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.search.mirplib.chain import RouteChain
from mirp_linopy.search.mirplib.growing import Growth, is_long


@pytest.fixture(scope="module")
def instance():
    return mirp.generate("split-cargo", 2, vessels=4, horizon=130)


def grown(instance, threads):
    searcher = searcher_of(instance)
    assert is_long(searcher.data, searcher.tuning)
    growth = Growth(searcher.population, searcher.data, searcher.nodes, searcher.tuning)
    with effort_of(threads=threads) as effort:
        list(growth.run(searcher.start, effort, 2, lambda: 50_000_000 - searcher.moves))
    return searcher


def test_a_growing_horizon_ends_in_the_same_plan_on_any_threads(instance):
    one, two = grown(instance, 1), grown(instance, 2)
    assert verdict_on(one, one.population.best.solution).violations == ()
    assert one.calls().equals(two.calls())


@pytest.mark.parametrize("problem", ["split-cargo", "full-cargo"])
def test_vessels_that_start_beyond_the_part_do_not_count_in_it(problem):
    instance = mirp.load(small(problem, horizon=40, start_time=30, berths=1, rate=0))
    searcher = searcher_of(instance)
    data = searcher.data._replace(horizon=10)
    chain = RouteChain(data, searcher.nodes, searcher.tuning, searcher.start)
    chain.start(searcher.start, 0.0, 1.0, 0)
    assert [chain.run(100, 0.0).excess for _ in range(3)] == [0, 0, 0]


def test_no_move_changes_what_is_moved_before_the_window(instance):
    searcher = searcher_of(instance)

    def moved(start, first_period):
        data = searcher.data._replace(first_period=first_period)
        chain = RouteChain(data, searcher.nodes, searcher.tuning, start)
        chain.start(start, 0.0, 1.0, first_period)
        chain.run(50_000, 0.0)
        return chain.current(), chain.state.nodes["moved"]

    routes, before = moved(searcher.start, 0)
    after = moved(routes, 60)[1]
    assert after[:, :60] == pytest.approx(before[:, :60], abs=1e-6)
    assert after[:, 60:] != pytest.approx(before[:, 60:], abs=1e-6)


def test_annealing_serves_the_urgent_port_where_it_cannot_serve_both():
    late = {"start_time": ("vessel", [0, 8]), "opening_stock": ("port", [150, 20, 20])}
    searcher = searcher_of(mirp.load(small(**late, spot_limit=0)))

    def excess_if_urgent(port):
        data = searcher.data._replace(ports=searcher.data.ports.copy())
        data.ports["urgency"][port] = 100
        chain = RouteChain(data, searcher.nodes, searcher.tuning, searcher.start)
        solution = searcher.start
        for progress in (-0.5, 0, 0.5, 1):
            chain.start(solution, progress, 1.0, 0)
            chain.run(20_000, 0.0)
            solution = chain.current()
        return chain.excess_by_port(solution)

    north, south = excess_if_urgent(1), excess_if_urgent(2)
    assert north[1] < south[1] and south[2] < north[2]
