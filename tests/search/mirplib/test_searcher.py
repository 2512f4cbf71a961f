import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from search.mirplib.searchers import SOFT_RULES, effort_of, searcher_of, verdict_on

import mirp_linopy as mirp
from mirp_linopy.kernels.arrays import NEVER

TIGHTEST = {"split-cargo": "cargo-flow", "full-cargo": "class-flow"}
PROBLEMS = tuple(TIGHTEST)


@st.composite
def instances(draw):
    """Generated instances, with the options that generators leave alone."""
    problem = draw(st.sampled_from(PROBLEMS))
    sizes = {"vessels": draw(st.integers(2, 6)), "horizon": draw(st.integers(20, 50))}
    if problem == "split-cargo":
        regions = ("loading_regions", "discharging_regions", "loading_ports", "discharging_ports")
        sizes |= {name: draw(st.integers(1, 2)) for name in regions}
    instance = mirp.generate(problem, draw(st.integers(0, 999)), **sizes)
    random = np.random.default_rng(draw(st.integers(0, 999)))
    vessels, ports, periods = (instance.sizes[dim] for dim in ("vessel", "port", "time"))
    options = {
        "berths": (("port", "time"), random.choice([0.0, 1, 2, 2, 2], (ports, periods))),
        "min_stock": 5.5,
        "rate": instance.rate * random.uniform(0.8, 1),
        "start_time": ("vessel", random.choice([0.0, 1, 3, periods + 2], vessels)),
    }
    if problem == "split-cargo":
        options |= {
            "optional": ("vessel", random.integers(0, 2, vessels) * 1.0),
            "opening_cargo": instance.capacity * random.choice([0, 0.5, 1], vessels),
            "max_quantity": 120.0,
            "min_quantity": 0.0,
            "spot_total_limit": np.inf,
        }
    chosen = draw(st.sets(st.sampled_from(sorted(options))))
    return mirp.load(instance.assign({name: options[name] for name in sorted(chosen)}))


@given(instances())
def test_the_search_and_the_checker_agree_on_every_plan(instance):
    searcher = searcher_of(instance)
    searcher.beam, population = None, searcher.population  # The beam has its own such test.
    with effort_of(100_000) as effort:
        list(searcher.improve(effort, 600))
    nearest = verdict_on(searcher, population.nearest.solution)
    assert {violation.rule for violation in nearest.violations} <= SOFT_RULES
    if population.best.cost < NEVER:
        verdict = verdict_on(searcher, population.best.solution)
        assert verdict.violations == ()
        # The search prices spot trade when it is needed, though limits may make it come earlier.
        slack = 0.05 * verdict.costs["spot market"] if searcher.data.split_visits else 0
        assert verdict.objective == pytest.approx(population.best.cost, abs=slack + 1e-4)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_seed_and_a_budget_give_one_plan_on_any_threads(problem):
    instance = mirp.generate(problem, 2, horizon=45)
    plans = [
        mirp.solve(instance, method="search", iterations=300_000, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 2), (6, 2))
    ]
    assert all(plan.feasible for plan in plans)
    assert plans[0].calls.equals(plans[1].calls)
    assert plans[0].progress.objective[0] != plans[2].progress.objective[0]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_finds_the_optimum_of_a_small_instance(problem):
    instance = mirp.generate(problem, 3, vessels=2, horizon=20)
    exact = mirp.solve(instance, method="mip", formulation=TIGHTEST[problem], time_limit=300)
    found = mirp.solve(instance, method="search", iterations=1_000_000)
    assert (exact.status, found.status) == ("optimal", "feasible")
    assert found.objective == pytest.approx(exact.objective, rel=1e-3)


def test_money_and_quantities_in_other_units_give_the_same_plan():
    instance = mirp.generate("full-cargo", 4, horizon=60)
    money = ("port_fee", "cost_per_km", "spot_price", "early_finish_reward")
    quantities = ("rate", "opening_stock", "max_stock", "capacity", "opening_cargo")
    dearer = instance.assign({name: instance[name] * 1024 for name in money})
    larger = instance.assign({name: instance[name] * 1024 for name in quantities})
    larger["spot_price"] = instance.spot_price / 1024
    base, in_money, in_quantity = (
        mirp.solve(each, method="search", iterations=200_000) for each in (instance, dearer, larger)
    )
    assert in_money.objective == pytest.approx(1024 * base.objective, rel=0.02)
    assert in_quantity.objective == pytest.approx(base.objective, rel=0.02)


def test_a_library_instance_gets_a_plan_near_its_record(mirplib):
    folder = mirplib / "group1" / "LR1_1_DR1_3_VC1_V7a"
    plan = mirp.solve(folder, horizon=45, iterations=4_000_000, time_limit=600)
    assert plan.objective < -13272.09 * 0.95
    assert -14410 < plan.bound < -13272.09


def test_a_part_cargo_at_the_start_is_moved_exactly_once():
    instance = mirp.generate("split-cargo", 1, vessels=3, horizon=70)
    instance = instance.assign(opening_cargo=instance.capacity / 2, optional=1.0)
    searcher = searcher_of(instance)
    population, starts = searcher.population, [searcher.start]
    with effort_of() as effort:
        for _ in population.cycle(effort.pool, starts, lambda stages: 2_000, effort.stop, (0, 1)):
            verdict = verdict_on(searcher, population.nearest.solution)
            assert {violation.rule for violation in verdict.violations} <= SOFT_RULES


@pytest.mark.parametrize("problem", PROBLEMS)
def test_an_instance_without_a_discharging_port_goes_to_the_solver(problem):
    instance = mirp.generate(problem, 1, vessels=2, horizon=20).isel(port=[0], to_port=[0])
    alone = {"start_port": instance.port.item(), "opening_cargo": 0.0, "max_stock": 1e4}
    plan = mirp.solve(instance.assign(alone | {"opening_stock": 1e3, "min_quantity": 0.0}))
    assert plan.status == "optimal"
    assert "needs a loading and a discharging port" in " ".join(plan.notes)
