import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from problems.split_cargo.cases import program_of, small, solved
from search.mirplib.searchers import effort_of, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.kernels.compiling import compile_kernel
from mirp_linopy.search.mirplib.beam.halving import BeamBudget
from mirp_linopy.search.mirplib.beam.lagrangian import solve_subproblems
from mirp_linopy.search.mirplib.growing import is_long


@st.composite
def instances(draw):
    """Generated instances, with what the library's instances never have."""
    sizes = {"vessels": draw(st.integers(1, 7)), "horizon": draw(st.integers(20, 50))}
    instance = mirp.generate("full-cargo", draw(st.integers(0, 999)), **sizes)
    random = np.random.default_rng(draw(st.integers(0, 999)))
    vessels, ports, periods = (instance.sizes[dim] for dim in ("vessel", "port", "time"))
    options = {
        "berths": (("port", "time"), random.choice([0.0, 1, 2, 9], (ports, periods))),
        "min_stock": 5.5,
        "max_stock": instance.max_stock * random.choice([1, 1e4], ports),
        "rate": instance.rate * random.choice([0, 0.7]),
        "start_time": ("vessel", random.choice([0.0, 1, 3, periods + 2], vessels)),
        "early_finish_reward": 3.0,
        "spot_price": 0.0,
    }
    chosen = draw(st.sets(st.sampled_from(sorted(options)), max_size=3))
    instance = instance.assign({name: options[name] for name in sorted(chosen)})
    order = random.permutation(ports)
    return mirp.load(instance.isel(port=order, to_port=order))


def swept(instance, moves):
    """The checker's verdict on the beam's best plan, if it has one, with the beam's cost for it."""
    searcher = searcher_of(instance)
    with effort_of() as effort:
        budget = BeamBudget(effort.pool, 1, lambda: max(moves - searcher.moves, 0), effort.stop)
        list(searcher.beam.run(budget))
    return [(verdict_on(searcher, each.solution), each.cost) for each in searcher.beam.found[:1]]


@settings(max_examples=20)
@given(instances())
def test_the_beam_and_the_checker_agree(instance):
    for verdict, cost in swept(instance, 100_000):
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(cost, abs=1e-4)


@pytest.mark.parametrize("seed", range(2))
def test_the_beam_alone_finds_the_optimum_of_a_small_instance(seed):
    instance = mirp.generate("full-cargo", seed, vessels=3, horizon=25)
    exact = mirp.solve(instance, method="mip", threads=1, time_limit=600)
    verdict, _ = swept(instance, 400_000)[0]
    assert exact.status == "optimal"
    assert verdict.objective == pytest.approx(exact.objective, rel=1e-3)


def test_a_vessel_that_starts_full_after_the_horizon_does_not_stop_the_beam():
    instance = mirp.generate("full-cargo", 1, vessels=3, horizon=25)
    instance["start_port"][0] = instance.port.values[-1]
    instance["opening_cargo"][0], instance["start_time"][0] = instance.capacity[0], 30
    verdict, cost = swept(mirp.load(instance), 100_000)[0]
    assert verdict.feasible
    assert verdict.objective == pytest.approx(cost)


def test_a_small_cargo_overtakes_a_large_one_that_waits_for_room():
    fields = {
        "horizon": 12,
        "capacity": ("vessel", [150, 50]),
        "start_port": ("vessel", ["North", "Well"]),
        "opening_cargo": ("vessel", [150, 0]),
        "start_time": 0,
        "rate": ("port", [20, 20, 0]),
        "opening_stock": ("port", [100, 160, 200]),
        "max_stock": ("port", [100, 200, 200]),
        "spot_price": 100,
    }
    instance = mirp.load(small("full-cargo", **fields))
    verdict, cost = swept(instance, 100_000)[0]
    assert verdict.feasible
    assert verdict.objective == pytest.approx(cost)
    assert cost == pytest.approx(solved(program_of(instance))[0])


def test_the_beam_also_plans_a_long_horizon_for_which_the_quick_cycles_found_nothing():
    searcher = searcher_of(mirp.generate("full-cargo", 1, vessels=3, horizon=200))
    assert is_long(searcher.data, searcher.tuning) and searcher.best_cost == np.inf
    with effort_of(1_000_000) as effort:
        list(searcher.improve(effort, 600))
    assert searcher.beam.found
    assert verdict_on(searcher, searcher.population.best.solution).violations == ()


def tank_and_fleet_costs(data, dual, smoothing):
    compile_kernel(solve_subproblems, data, dual, smoothing)(data, dual, smoothing)
    levels = data.ports["opening"][: data.port_count] + dual.nodes["rate"][:, 0]
    places = (levels - dual.floors[:, 0]) / dual.spacings
    tanks = [
        np.interp(place, np.arange(points), values[:points])
        for place, points, values in zip(places, dual.points, dual.tank_values[:, 0], strict=True)
    ]
    return np.array([sum(tanks), (dual.arrivals * dual.vessel_values).sum()])


@settings(max_examples=20)
@given(instances(), st.integers(0, 999))
def test_demand_and_supply_are_the_slopes_of_the_subproblems_costs(instance, seed):
    beam, smoothing, step = searcher_of(instance).beam, 20.0, 1e-3
    for _ in range(30):
        beam.prices.adjust(smoothing, 30)
    dual = beam.prices.dual
    rise = np.random.default_rng(seed).random(dual.prices.shape)
    higher, lower = (
        tank_and_fleet_costs(beam.data, dual._replace(prices=dual.prices + by * rise), smoothing)
        for by in (step, -step)
    )
    beam.prices.values(smoothing)  # Demand and supply, at the prices between those two.
    slopes = (dual.demand * rise).sum(), -(dual.supply * rise).sum()
    assert (higher - lower) / (2 * step) == pytest.approx(slopes, rel=1e-4, abs=1e-4)
