"""No false proof, for any problem, method, solver or unit."""

from math import inf, isnan
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from milp import small
from milp.small import EVERY_SOLVER, needs
from problems.fixed_routes import cases as fixed_routes
from problems.fixed_routes import enumeration as event_orders
from problems.general import shuttle as general
from problems.multiproduct import enumeration as part_cargoes
from problems.split_cargo import cases as mirplib_cases
from problems.split_cargo import enumeration as schedules
from problems.time_windows import cases as time_windows
from problems.time_windows import enumeration as single_trips
from solving.units import in_units
from workflow.studies import OPTIMUM, shuttle

import mirp_linopy as mirp
from mirp_linopy.core.optimality import is_within
from mirp_linopy.core.registry import PROBLEMS
from mirp_linopy.milp.external.cbc import _gap_left

AMPLE = 600
UNITS = [(1, 1), (1e7, 1e3), (1e-4, 1e-9), (1e3, 1e8)]


def whole_cargoes(problem):
    def draw(seed):
        instance = mirplib_cases.tiny(problem, seed)
        return instance, schedules.optimum(instance)

    return draw


def multiproduct(seed):
    rng = np.random.default_rng(seed)
    instance = part_cargoes.shuttle(
        price=rng.uniform(0, 12),
        demurrage=("port", rng.uniform(0, 4, 2)),
        start_port=rng.choice(["", "North", "South"]),
        berths=(("port", "time"), rng.random((2, 4)) > 0.15),
    )
    return instance, part_cargoes.optimum(instance)


def daily_windows(seed):
    rng = np.random.default_rng(seed)
    travel = [rng.uniform(1.3, 2.3), rng.uniform(0.5, 2.3)]
    opens, closes = rng.uniform(0, 0.4), rng.uniform(0.5, 1)
    fleet = single_trips.TWO_SPEEDS | {"travel_time": ("vessel", travel), "max_visits": 1}
    instance = time_windows.shuttle(**fleet, window_opens=opens, window_closes=closes)
    return instance, single_trips.cheapest_single_trip(travel, [100, 150], opens, closes)


def given_routes(seed):
    instance = fixed_routes.awkward(seed, berths=1)
    return instance, event_orders.optimum(instance)


def one_voyage(seed):
    """Town needs one cargo, so the best plan is the cheapest vessel and speed that is in time."""
    rng = np.random.default_rng(seed)
    knots = np.sort(rng.uniform(8, 20, (2, 2)))
    instance = general.shuttle(
        mode=["eco", "full"],
        mode_speed=(("vessel", "mode"), knots),
        fuel_laden=(("vessel", "mode"), knots**3 * rng.uniform(0.004, 0.006, (2, 1))),
        fuel_price=3,
        optional=1,
        hire_cost=("vessel", rng.uniform(0, 30, 2)),
        port_fee=rng.uniform(1, 5),
        pump_rate=inf,
        rate=("port", [0, 10]),
        opening_stock=("port", [500, rng.uniform(11, 22)]),
    )
    costs = [inf]
    for (vessel, mode), speed in instance.mode_speed.to_series().items():
        arrival = 20 / speed
        stays = (("Well", 0, 0), ("Town", arrival, arrival))
        plan = general.calls(*(general.call(*stay, 100, vessel, mode=mode) for stay in stays))
        verdict = mirp.check(instance, plan)
        costs += [verdict.objective] * verdict.feasible
    return instance, min(costs)


# For each problem, from a seed to a tiny instance and its optimum, which is inf without a plan.
ENUMERATED = {
    "split-cargo": whole_cargoes("split-cargo"),
    "full-cargo": whole_cargoes("full-cargo"),
    "multiproduct": multiproduct,
    "time-windows": daily_windows,
    "fixed-routes": given_routes,
    "general": one_voyage,
}


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=3, phases=[Phase.generate])
@given(st.integers(0, 10**6), st.sampled_from(UNITS), st.sampled_from(["auto", "mip"]))
def test_no_claim_contradicts_enumeration(problem, seed, units, method):
    instance, best = ENUMERATED[problem](seed)
    # The model of `general` can miss plans, so its search and its bounds are put to the test.
    exact = problem != "general"
    options = {"method": method} if exact else {"iterations": 20_000}
    if method == "auto" and problem in ("multiproduct", "time-windows"):
        options["iterations"] = 20_000  # Their search would take its share of the ample time.
    plan = mirp.solve(in_units(instance, *units), time_limit=AMPLE, threads=1, **options)
    objective, bound = plan.objective / units[1], plan.bound / units[1]
    assert plan.feasible == (best < inf)
    assert plan.status in ("optimal", "infeasible") or not exact
    if best < inf:
        assert objective == pytest.approx(best, rel=1e-5, abs=1e-5)
        assert bound <= best + 1e-5 * max(abs(best), 1)


@pytest.mark.parametrize("units", UNITS[1:3])
@pytest.mark.parametrize("solver", EVERY_SOLVER)
def test_every_solver_proves_the_same_optimum_in_any_units(solver, units):
    instance, best = small.instance(), small.optimum()[0]
    options = {"method": "mip", "solver": solver, "time_limit": AMPLE, "threads": 1}
    plan = mirp.solve(in_units(instance, *units), **options)
    assert (plan.status, plan.objective / units[1]) == ("optimal", pytest.approx(best))


def test_a_small_unit_of_money_makes_no_gap_small():
    assert not is_within(in_units(shuttle(), 1, 1e-9), 50e-9, 40e-9)
    assert not is_within(in_units(shuttle(), 1, 1e7), 11, 2)
    assert is_within(shuttle(), 0, -1e-7)


@pytest.mark.parametrize("solver", [pytest.param(s, marks=needs(s)) for s in ("cbc", "glpk")])
def test_the_users_log_has_no_say(solver):
    instance = mirp.generate("split-cargo", 1, discharging_ports=2, vessels=2, horizon=20)
    options = {"method": "mip", "solver": solver, "gap": 0.9, "time_limit": AMPLE, "threads": 1}
    plan = mirp.solve(instance, log="/dev/null", **options)
    assert plan.status == "feasible"
    assert plan.gap > 0.01


@pytest.mark.parametrize(
    ("log", "left"),
    [
        ("Cbc0011I Exiting as integer gap of 7 less than 1e-10\nCbc0001I Search completed", 7),
        ("Cbc0001I Search completed", 0),
        ("", 25),
    ],
)
def test_a_gap_that_cbc_does_not_state_is_the_largest_allowed(log, left):
    assert _gap_left(log, -100, 0.2) == pytest.approx(left)


def test_nothing_is_proven_on_a_model_that_the_solver_alters():
    def lopsided(model, instance):
        quantity, operates = (model.variables[name].sum() for name in ("quantity", "operates"))
        sails = model.variables["sails"].sum()
        model.add_constraints(1e-9 * sails + 1e4 * operates + quantity >= 0, name="lopsided")
        model.add_constraints(1e-9 * model.add_variables(0, name="free") + quantity >= 0)
        model.add_constraints(1e4 * model.variables["free"] + quantity >= 0)

    plan = mirp.solve(shuttle(), method="mip", extend=lopsided, time_limit=AMPLE)
    assert (plan.status, plan.objective) == ("feasible", OPTIMUM)
    assert isnan(plan.bound)
    assert "verdict is not used" in plan.notes[0]


def test_a_formulation_is_recorded_only_if_it_was_used():
    def recorded(**options):
        return mirp.solve(shuttle(), time_limit=AMPLE, threads=1, **options).run["formulation"]

    assert recorded(method="search", iterations=1000, formulation="arc-flow") is None
    assert recorded(method="mip") == "arc-flow"
    assert recorded(iterations=1000) == "cargo-flow"


def test_a_check_does_not_renew_the_proofs_of_the_first_release():
    path = Path(__file__).parents[1] / "files" / "version-1" / "split-cargo.nc"
    assert mirp.load_plan(path).status == "optimal"
    checked = mirp.check(path, path).plan
    assert checked.status == "feasible" and isnan(checked.bound)
