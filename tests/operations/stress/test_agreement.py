"""The replay beside the checker, on generated plans and on broken copies of them."""

from functools import cache

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from problems.general.busy_week import busy_week

import mirp_linopy as mirp
from mirp_linopy.operations.stress.risks import outcomes_of
from mirp_linopy.operations.stress.runs import calls_made, run_batch
from mirp_linopy.operations.stress.schedule import make_schedule
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.problems.general.generator import draw

CALM = {"leg_spread": 0.0, "delay_spread": 0.0, "rate_spread": 0.0}
# No call can keep these from being broken. The replay gives way to all other rules.
RISKS = {"shortage", "overflow", "closing-stock", "commitment", "boil-off"}
SOURCES = [
    ("coastal", 1, 0),
    ("coastal", 2, 5),
    ("deep-sea", 3, 0),
    ("compartments", None, 1),
    ("compartments", None, 0),
    ("boil-off", None, 2),
]
# What a mistake scales: a column of one call, or a field of the instance.
MISTAKES = (
    *("start", "departure", "quantity", "rate", "max_stock", "opening_stock", "max_load"),
    *("capacity", "compartment_capacity", "berth_gap", "distance", "min_quantity", "drop"),
)
plans = st.sampled_from(SOURCES)
mistakes = st.lists(
    st.tuples(st.sampled_from(MISTAKES), st.integers(0, 99), st.sampled_from([0.6, 0.9, 1.1, 1.5])),
    max_size=2,
)


@cache
def plan_of(kind, seed, advanced):
    """A completed instance and its calls. One that is advanced begins with work under way."""
    instance, calls = busy_week(kind) if seed is None else draw(seed, kind, time=40)
    if advanced:
        later = mirp.advance(mirp.check(instance, calls).plan, to=advanced)
        instance, calls = later.instance, later.calls
    return PROBLEM.complete(instance.assign(CALM)), calls


def broken(full, calls, slips):
    for name, row, factor in slips:
        call = calls.start == calls.start.iloc[row % len(calls)]
        if name == "drop":
            calls = calls[~call] if not call.all() else calls
        elif name in calls:
            calls = calls.assign(**{name: calls[name].mask(call, calls[name] * factor)})
        else:
            full = full.assign({name: full[name] * factor})
    return full, calls


def one_run(full, calls, seed=0):
    schedule = make_schedule(full, calls)
    state = run_batch(schedule, 1, (seed,), steps=4)
    return (
        schedule,
        state,
        {name: by_run[0] for name, by_run in outcomes_of(schedule, state).items()},
    )


def assert_same_outcome(verdict, schedule, state, outcome):
    full, tolerance = schedule.instance, state.tolerance
    assert outcome["cost"] == pytest.approx(verdict.objective, rel=1e-6, abs=1e-6)
    moments = np.arange(state.curves.shape[2]) / state.steps
    for tank, at in enumerate(zip(*schedule.tanks, strict=True)):
        stock = np.interp(moments, verdict.stock.moment, verdict.stock.values[at])
        levels = -full.direction.values[at] * state.curves[0, tank]
        assert levels == pytest.approx(stock, abs=tolerance)
        place = full.port.values[at[0]], full["product"].values[at[1]]
        found = [v for v in verdict.violations if (v.port, v.product) == place]
        soft = {
            "shortage": full.shortage_cost.values[at],
            "overflow": full.overflow_cost.values[at],
        }
        for rule, name in (*zip(soft, soft, strict=True), ("closing-stock", "closing_gap")):
            if np.isnan(soft.get(rule, np.nan)):
                worst = max((v.amount for v in found if v.rule == rule), default=0)
                assert outcome[name][tank] == pytest.approx(worst, abs=2 * tolerance)
    missed = [v.message.split('"')[1] for v in verdict.violations if v.rule == "commitment"]
    assert list(full.commitment.values[outcome["miss_chance"]]) == missed


def check_calm_run(full, calls):
    verdict = PROBLEM.check(full, calls)
    schedule, state, outcome = one_run(full, calls)
    loading = set(zip(*np.nonzero(full.direction.values > 0), strict=True))

    def must_give_way(violation):
        if violation.rule not in ("shortage", "overflow"):
            return violation.rule not in RISKS - {"boil-off"}
        at = tuple(
            full.indexes[dim].get_loc(getattr(violation, dim)) for dim in ("port", "product")
        )
        return (violation.rule == "shortage") == (at in loading)

    if not any(map(must_give_way, verdict.violations)):
        assert (state.visits["departure"][0] == schedule.calls.departure).all()
        assert not any(outcome[name].any() for name in ("lateness", "unmoved", "refusal_chance"))
        assert_same_outcome(verdict, schedule, state, outcome)
    return verdict


def check_any_run(full, calls, seed):
    """The checker, given the calls that were made and the rates that were drawn."""
    schedule, state, outcome = one_run(full, calls, seed)
    rate = np.array(full.rate)
    rate[schedule.tanks] = state.rates[0]
    made = calls_made(schedule, state, 0)
    verdict = PROBLEM.check(full.assign(rate=full.rate.copy(data=rate)), made)
    # The checker knows neither the legs to a port that turned a vessel away, nor the time after the
    # horizon, nor delays.
    if outcome["refusal_chance"].any() or made.departure.max() > state.horizon:
        ended = made[made.departure < state.horizon].groupby("vessel").start.max()
        rules = {v.rule for v in verdict.violations if v.time <= ended.get(v.vessel, -1)}
        assert rules <= RISKS | {"travel"}
        return
    late = {"window", "berths"} if (made.departure == state.horizon).any() else set()
    assert {v.rule for v in verdict.violations} <= RISKS | late
    if not full.delay_spread.any():
        assert_same_outcome(verdict, schedule, state, outcome)


@pytest.mark.parametrize("source", SOURCES)
def test_without_spreads_a_plan_goes_as_the_checker_says(source):
    assert check_calm_run(*plan_of(*source)).feasible


@settings(max_examples=20, phases=[Phase.generate])
@given(plans, mistakes)
def test_without_spreads_a_broken_plan_fails_as_the_checker_says(source, slips):
    full, calls = broken(*plan_of(*source), slips)
    check_calm_run(full, calls)
    check_any_run(full, calls, 0)


@settings(max_examples=20, phases=[Phase.generate])
@given(plans, st.sampled_from([0, 0.3]), st.sampled_from([0, 12]), st.integers(0, 99))
def test_under_spreads_the_calls_keep_the_rules_of_vessels_and_ports(source, rate, delay, seed):
    full, calls = plan_of(*source)
    spreads = {"rate_spread": full.rate_spread + rate, "delay_spread": full.delay_spread + delay}
    check_any_run(full.assign(spreads), calls, seed)
