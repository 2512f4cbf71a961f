"""Delays and shortfalls against sums done on paper, and the files and errors of `stress`."""

from math import exp, nan

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from problems.general.busy_week import busy_week
from problems.general.shuttle import HOLDS, call, calls, shuttle
from reporting.samples import shuttle_plan, without_plan

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.operations.stress.runs import calls_made, run_batch
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems.general import PROBLEM

CALM = {"leg_spread": 0, "delay_spread": 0, "rate_spread": 0}
# The town runs dry at time 3, just as Ada begins to pump.
TOWN = {"rate": ("port", [0, 10]), "opening_stock": ("port", [500, 30])}
TRIP = [call("Well", 0, 1, 100), call("Town", 3, 4, 100)]


def plan_of(rows=TRIP, **fields):
    instance, rows = shuttle(**CALM | fields), calls(*rows)
    verdict = PROBLEM.check(PROBLEM.complete(instance), rows)
    return mirp.Plan(instance, "feasible" if verdict.feasible else "no-plan", rows, verdict)


def made(rows, **fields):
    schedule = make_schedule(PROBLEM.complete(shuttle(**CALM | fields)), calls(*rows))
    return calls_made(schedule, run_batch(schedule, 1, (0,)), 0)


@pytest.fixture(scope="module")
def week():
    return mirp.check(*busy_week("compartments")).plan


@pytest.mark.parametrize(
    ("fields", "starts"),
    [
        ({}, [0.5, 3.5, 4.5]),
        ({"berths": 2}, [0.5, 3.5, 4]),
        ({"berth_gap": 0.25}, [0.5, 3.5, 4.75]),
        ({"window_closes": ("port", [1, 0.25])}, [0.5, 4, 5]),
        ({"berths": ("time", [1, 1, 1, 1, 0, 1, 1, 1, 1, 1])}, [0.5, 5, 6]),
        ({"berths": ("time", [2, 2, 2, 2, 1, 1, 1, 1, 1, 1])}, [0.5, 3.5, 4.5]),
    ],
)
def test_one_late_vessel_holds_up_another(fields, starts):
    late = {"start_time": ("vessel", [0.5, 0]), "opening_cargo": ("vessel", [0, 50])}
    rows = [*TRIP, call("Town", 4, 4.5, 50, "Bea")]
    assert list(made(rows, **late, **fields).start) == pytest.approx(starts)


def test_a_late_vessel_still_stays_as_long_as_its_docking_takes():
    dock = {"commitment": ["dock"], "commitment_port": "Town", "latest": 2, "stay": 3}
    assert list(made([call("Town", 2, 5.5)], **dock, start_time=0.9).departure) == [5.9]
    for start_time, chance in ((0.9, 0), (1.1, 1)):
        risks = mirp.stress(plan_of([call("Town", 2, 5)], **dock, start_time=start_time), runs=1)
        assert risks.miss_chance.item() == risks.caused_misses.item() == chance


@pytest.mark.parametrize(
    ("fields", "moved"),
    [
        # The tank has room for 45 at time 3, and for a tenth more of all that is pumped.
        ({"rate": ("port", [0, 10]), "max_stock": ("port", [1000, 515])}, [100, 50]),
        ({"opening_stock": ("port", [70, 0])}, [70, 70]),
        ({"opening_stock": ("port", [70, 0]), "min_quantity": 80}, [0, 0]),
        ({"heel": 10}, [100, 90]),
        ({"boil_off": 2}, [100, 96]),
        ({"max_load": ("port", [nan, 60])}, [60, 60]),
    ],
)
def test_a_call_moves_what_fits(fields, moved):
    assert list(made(TRIP, **fields).quantity) == pytest.approx(moved)


def test_cargo_that_stays_aboard_blocks_its_compartment_and_is_blamed():
    rows = [
        call("Town", 2, 3, 60, hold="fore"),
        call("Well", 5, 6, 60, product="gas", hold="fore"),
        call("Well", 5, 6, 30, product="gas", hold="aft"),
        call("Town", 8, 9, 60, product="gas", hold="fore"),
        call("Town", 8, 9, 30, product="gas", hold="aft"),
    ]
    tank = ("port", "product")
    fields = HOLDS | {
        "compartment_cargo": (("vessel", "compartment"), [[60, 0], [0, 0]]),
        "compartment_product": (("vessel", "compartment"), [["oil", ""], ["", ""]]),
        "opening_stock": (tank, [[500, 500], [950, 270]]),
        "rate": (tank, [[0, 0], [0, 33]]),
        "min_stock": (tank, [[0, 0], [0, 5]]),
    }
    moved = made(rows, **fields)
    assert list(moved.compartment) == ["fore", "aft", "aft"]
    assert list(moved.quantity) == pytest.approx([50, 60, 60])
    risks = mirp.stress(plan_of(rows, **fields), runs=1)
    assert risks.unmoved.values == pytest.approx([10, 30, 30])
    assert risks.caused_shortfall.values == pytest.approx([5, 0, 0])


def test_a_vessel_that_is_too_deep_is_turned_away():
    plan = plan_of(TRIP[1:], **TOWN, opening_cargo=100, max_load=("port", [nan, 90]), port_fee=5)
    risks = mirp.stress(plan, runs=1)
    assert (risks.refusal_chance.item(), risks.cost.item(), risks.shortfall.item()) == (1, 0, 70)


def test_a_quick_leg_with_less_boil_off_turns_no_vessel_away():
    plan = plan_of(TRIP, boil_off=2, max_load=("port", [nan, 96]), leg_spread=0.2)
    assert not mirp.stress(plan, runs=20).refusal_chance.any()


def test_an_exponential_delay_gives_the_chance_and_the_amount_on_paper():
    """The town can wait 6 hours, and the delay of 12 arises at the well."""
    fields = TOWN | {"opening_stock": ("port", [500, 32.5]), "delay_spread": ("port", [12, 0])}
    risks = mirp.stress(plan_of(**fields), runs=4000)
    town = risks.sel(port="Town", product="oil")
    assert town.dry_chance == pytest.approx(exp(-0.5), rel=0.05)
    assert town.shortage == pytest.approx(10 * 0.5 * exp(-0.5), rel=0.05)
    assert risks.caused_shortfall.values == pytest.approx([float(town.shortage), 0], abs=1e-3)
    assert risks.lateness[1] == pytest.approx(0.5, rel=0.05)
    assert risks.lateness_spread[1] == pytest.approx(0.5, rel=0.07)


def test_legs_and_rates_have_the_stated_means_and_spreads():
    full = PROBLEM.complete(shuttle(**TOWN, leg_spread=0.2, rate_spread=0.3))
    state = run_batch(make_schedule(full, calls(*TRIP)), 5000, (0,))
    legs = state.visits["arrival"][:, 1] - state.visits["departure"][:, 0]
    rates = state.rates[:, 1]
    assert (legs.mean(), legs.std()) == pytest.approx((2, 0.4), rel=0.03)
    assert (rates.mean(), rates[:, 0].std(), rates[:, 9].std()) == pytest.approx(
        (10, 3, 3), rel=0.05
    )
    assert np.corrcoef(rates[:, 0], rates[:, 7])[0, 1] == pytest.approx(exp(-1), abs=0.05)


def test_a_free_limit_is_reported_but_is_no_shortfall():
    for price, shortfall in ((0, 0), (3, 100)):
        risks = mirp.stress(plan_of([], rate=("port", [60, 0]), overflow_cost=price), runs=1)
        assert (risks.overflow.sum(), risks.shortfall.item()) == pytest.approx((100, shortfall))


def test_a_seed_gives_one_result_on_any_number_of_threads(week):
    one, three, other = (
        mirp.stress(week, runs=170, seed=seed, threads=threads)
        for seed, threads in ((4, 1), (4, 3), (5, 3))
    )
    xr.testing.assert_identical(one, three)
    assert not one.cost.equals(other.cost)
    assert (one.stock.diff("quantile") >= 0).all()


def test_the_command_writes_each_format_and_flags_override_the_fields(tmp_path, capsys):
    plan = tmp_path / "plan.nc"
    mirp.convert(plan_of(**TOWN, start_date="2027-03-01"), plan)
    for name in ("risks.nc", "risks.csv"):
        flags = ["--runs", "20", "--delay-spread", "6", "-o", str(tmp_path / name)]
        assert main(["stress", str(plan), *flags]) == 0
    assert "20 runs: a shortfall in 100.0%" in capsys.readouterr().out
    risks, rows = xr.load_dataset(tmp_path / "risks.nc"), pd.read_csv(tmp_path / "risks.csv")
    assert rows.iloc[0][["risk", "port", "chance"]].tolist() == ["runs dry", "Town", 1]
    causes = rows[rows.risk == "caused by call"]
    assert causes.expected_amount.sum() == pytest.approx(float(risks.shortfall.mean()), abs=1e-3)
    assert set(causes.start_date) == {"2027-03-01", "2027-03-04"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plan.nc -o plan.nc", "is also the input"),
        ("plan.nc -o risks.xlsx", "End it in .csv, .nc or .html"),
        ("plan.nc -o r.csv --runs 0", "runs cannot be 0"),
        ("plan.nc -o r.csv --runs 10000000", "1 to 1,000,000"),
        ("plan.nc -o r.csv --seed -1", "seed cannot be -1"),
        ("plan.nc -o r.csv --leg-spread 10", "as 0.1 for 10 %"),
        ("plan.nc -o r.csv --delay-spread nan", "delay_spread cannot be nan"),
        ("calls.csv -o r.csv", "mirp check INSTANCE calls.csv"),
    ],
)
def test_bad_input_gets_one_error(arguments, words, week, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    mirp.convert(week, "plan.nc")
    assert main(["stress", *arguments.split()]) == 2
    assert words in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["plan.nc"]


def test_other_problems_and_solves_without_calls_are_refused():
    with pytest.raises(mirp.InputError, match="only for the problem `general`"):
        mirp.stress(shuttle_plan())
    with pytest.raises(mirp.InputError, match="found no plan"):
        mirp.stress(without_plan("no-plan"))
