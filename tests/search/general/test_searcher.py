from itertools import product
from math import inf, nan

import pandas as pd
import pytest
from problems.general.shuttle import DAY_KM, FIELDS, HOLDS, SPEEDS, shuttle
from search.running import searched

from mirp_linopy.core.instance import make_instance
from mirp_linopy.problems.general import PROBLEM, generator
from mirp_linopy.search.general.searcher import GeneralSearcher

PORT, TANK, VESSEL = ("port",), ("port", "product"), ("vessel",)
LEG = 0.1 * 2 * DAY_KM


def search(instance, **options):
    """The searcher, and the checker's verdict on its calls."""
    full = PROBLEM.complete(instance)
    searcher = searched(GeneralSearcher, full, **options)
    return searcher, PROBLEM.check(full, searcher.calls())


def town(**changes):
    """Town needs 150 more than it has, the first of it by period 7."""
    fields = {"rate": (PORT, [0, 50]), "opening_stock": (PORT, [500, 350]), "cost_per_km": 0.1}
    return shuttle(**fields | changes)


@pytest.mark.parametrize(
    ("capacities", "hires"), [*product([(100, 100), (150, 80), (60, 100)], [(0, 0), (500, 40)])]
)
def test_it_reaches_the_optimum_by_enumeration(capacities, hires):
    fleet = {"capacity": (VESSEL, list(capacities)), "hire_cost": (VESSEL, list(hires))}
    instance = town(**fleet, optional=1, port_fee=7, pump_rate=nan)
    # A vessel has time for three voyages, but the third arrives only as the horizon ends.
    best = min(
        sum(hire + (2 * n - 1) * LEG + 14 * n for n, hire in zip(voyages, hires, strict=True) if n)
        for voyages in product(range(3), repeat=2)
        if sum(n * capacity for n, capacity in zip(voyages, capacities, strict=True)) >= 150
    )
    _, verdict = search(instance)
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(best))


def test_it_hurries_only_where_it_must():
    def modes(stock):
        instance = town(
            **SPEEDS, fuel_price=1, rate=(PORT, [0, 10]), opening_stock=(PORT, [500, stock])
        )
        calls = search(instance.assign(allowed=instance.vessel == "Ada"))[0].calls()
        return calls[calls.port == "Town"]["mode"].tolist()

    assert modes(40) == ["eco"]
    assert modes(19) == ["full"]


def test_opening_cargo_is_discharged_where_another_product_is_loaded():
    instance = shuttle(
        **HOLDS,
        role=(TANK, [["loading", "discharging"], ["discharging", "loading"]]),
        rate=(TANK, [[0, 5], [5, 0]]),
        opening_stock=(TANK, [[500, 40], [40, 500]]),
        cost_per_km=0.1,
        allowed=(VESSEL, [1, 0]),
        compartment_cargo=(("vessel", "compartment"), [[30, 0], [0, 0]]),
        compartment_product=(("vessel", "compartment"), [["gas", ""], ["", ""]]),
    )
    assert search(instance)[1].objective == pytest.approx(LEG)


def test_a_voyage_loads_at_two_ports():
    three = {"port": ["Well", "Field", "Town"]}
    roles = [["loading", "none"], ["none", "loading"], ["discharging", "discharging"]]
    instance = make_instance(
        "two sources",
        "general",
        three | {"vessel": ["Ada"], "product": ["oil", "gas"]},
        **FIELDS | {"role": (TANK, roles), "rate": (PORT, [0, 0, 5]), "opening_stock": 40},
        cost_per_km=0.1,
    )
    searcher, verdict = search(instance)
    assert searcher.calls().port.tolist() == ["Well", "Field", "Town", "Town"]
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(2 * LEG))


def test_without_a_plan_it_gives_the_nearest():
    searcher, verdict = search(town(rate=(PORT, [0, 20]), opening_stock=(PORT, [500, 20])))
    assert searcher.best_cost == inf
    assert {violation.rule for violation in verdict.violations} == {"shortage"}
    assert max(violation.amount for violation in verdict.violations) < 40  # Idle, it is 180.


@pytest.mark.parametrize("shape", ["coastal", "deep-sea"])
def test_it_takes_a_start_and_improves_on_it(shape):
    instance, calls = generator.draw(3, shape, port=6)
    given = PROBLEM.check(PROBLEM.complete(instance), calls).objective
    adopted = GeneralSearcher(PROBLEM.complete(instance), calls, 0).best_cost
    assert adopted <= 1.01 * given  # Its compartments and departures are chosen anew.
    searcher, verdict = search(instance, start=calls)
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(searcher.best_cost)
    assert verdict.objective < 0.95 * given


def test_threads_make_no_difference():
    """With enough moves for the trials of fleets, the restarts and both cycles."""
    instance = town(optional=1, hire_cost=(VESSEL, [300, 200]), holding_cost=0.01)
    full = PROBLEM.complete(instance)

    class Brief(GeneralSearcher):
        moves_per_call = 100

    one, three = (searched(Brief, full, moves=60_000, threads=n) for n in (1, 3))
    assert one.fleets.tried and one.moves == three.moves
    assert one.calls().equals(three.calls())


def test_units_make_no_difference():
    def calls(cargo, money):
        per_unit = money / cargo
        instance = shuttle(
            rate=(PORT, [40 * cargo, 45 * cargo]),
            opening_stock=(PORT, [500 * cargo, 210 * cargo]),
            capacity=(VESSEL, [100 * cargo, 70 * cargo]),
            **{"max_stock": 1000 * cargo, "pump_rate": 300 * cargo, "cost_per_km": 0.1 * money},
            **{"holding_cost": 0.01 * per_unit, "shortage_cost": 9 * per_unit, "port_fee": money},
        )
        found = search(instance)[0].calls()
        return found.assign(quantity=found.quantity / cargo)

    pd.testing.assert_frame_equal(calls(1, 1), calls(6.29e3, 1e-3))
