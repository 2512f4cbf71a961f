"""The user's own constraints and costs, and models that the user solves."""

from functools import partial
from math import inf, isnan

import pytest
from milp import small
from milp.small import needs
from workflow.studies import OPTIMUM

import mirp_linopy as mirp
from workflow import studies

AMPLE = {"time_limit": 600, "threads": 1}
# Well has a cargo for each vessel. Ada must load hers, so a delivery by Bea costs one more fee.
shuttle = partial(studies.shuttle, opening_stock=("port", [200, 50]), max_stock=300)
WITH_BEA = OPTIMUM + 1


def only_bea_delivers(model, instance):
    delivered = model.variables["quantity"].sel(vessel="Ada", port="Town").sum()
    model.add_constraints(delivered == 0, name="1 rule, née ours")


@pytest.fixture(scope="module")
def plain():
    return mirp.solve(shuttle(), method="mip", **AMPLE)


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "mip"}, pytest.param({"method": "mip", "solver": "cbc"}, marks=needs("cbc"))],
)
def test_plan_status_and_bound_are_those_of_the_extended_model(plain, options):
    plan = mirp.solve(shuttle(), extend=only_bea_delivers, start=plain, **options, **AMPLE)
    assert (plan.status, plan.objective) == ("optimal", WITH_BEA)
    assert plan.bound == pytest.approx(WITH_BEA)
    assert set(plan.calls.vessel[plan.calls.port == "Town"]) == {"Bea"}


def test_a_start_cannot_override_the_bounds_of_a_variable(plain):
    def close_town(model, instance):
        operates = model.variables["operates"]
        operates.update(upper=operates.upper.where(operates.upper.port != "Town", 0))

    plan = mirp.solve(shuttle(), method="mip", extend=close_town, start=plain, **AMPLE)
    assert plan.status == "infeasible"


def test_an_unbounded_model_is_not_called_infeasible():
    def slack(model, instance):
        free = model.add_variables(name="slack")
        model.add_constraints(model.variables["quantity"].sum() + free <= 500)
        model.objective += 10 * free

    with pytest.raises(mirp.InputError, match="unbounded"):
        mirp.solve(shuttle(), method="mip", extend=slack, **AMPLE)


def test_an_extended_model_is_taken_back_as_exported(tmp_path):
    def caps(model, instance):
        moved = model.variables["quantity"].sum(["vessel", "time"])
        for name in ("cap Århus", "cap Ørhus"):
            model.add_constraints(moved <= instance.rate.max("time") * [inf, 90], name=name)

    mirp.export(shuttle(), path := tmp_path / "model.mps", extend=caps)
    assert mirp.solve(shuttle(), method="mip", extend=caps, model_file=path).objective == OPTIMUM


def test_a_search_plan_serves_only_if_it_fits():
    options = {"method": "search", "iterations": 20_000, **AMPLE}
    assert mirp.solve(shuttle(), extend=lambda *_: None, **options).objective == OPTIMUM
    refused = mirp.solve(shuttle(), extend=only_bea_delivers, **options)
    assert (refused.status, len(refused.calls)) == ("no-plan", 0)
    start = mirp.solve(shuttle(), method="mip", extend=only_bea_delivers, **AMPLE)
    assert mirp.solve(shuttle(), extend=only_bea_delivers, start=start, **options).feasible


def test_constraints_that_leave_no_plan_are_blamed():
    def nothing_moves(model, instance):
        model.add_constraints(model.variables["quantity"].sum() <= 0)

    plan = mirp.solve(shuttle(), extend=nothing_moves, **AMPLE)
    assert plan.status == "infeasible"
    assert "the added constraints" in plan.notes[0]
    assert plan.notes[1] == "There is a plan without the added constraints."


def test_added_costs_are_a_component_of_their_own():
    def toll(model, instance):
        calls = model.variables["operates"].sel(vessel="Ada", port="Town").sum()
        model.objective += 0.25 * calls

    plan = mirp.solve(shuttle(), method="mip", extend=toll, **AMPLE)
    assert (plan.status, plan.objective) == ("optimal", OPTIMUM + 0.25)
    assert plan.verdict.costs["extension"] == 0.25


def test_so_is_a_forced_cost_that_no_call_shows():
    def buy_three(model, instance):
        model.add_constraints(model.variables["spot"].sum() >= 3)

    plan = mirp.solve(shuttle(spot_limit=5, spot_price=3), method="mip", extend=buy_three, **AMPLE)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(OPTIMUM + 9))


def test_a_proof_with_added_constraints_does_not_pass_to_the_plain_instance(tmp_path):
    plan = mirp.solve(shuttle(), method="mip", extend=only_bea_delivers, **AMPLE)
    mirp.check(shuttle(), plan, tmp_path / "checked.nc")
    checked = mirp.load_plan(tmp_path / "checked.nc")
    assert checked.status == "feasible" and isnan(checked.bound)


@pytest.mark.parametrize(
    ("extend", "message"),
    [
        ("own.py", "Give a function"),
        (lambda model, _: setattr(model.objective, "sense", "max"), "Minimise the negative"),
    ],
)
def test_what_cannot_be_solved_is_refused(extend, message):
    with pytest.raises(mirp.InputError, match=message):
        mirp.solve(shuttle(), extend=extend, **AMPLE)


def test_a_constraint_that_linopy_drops_is_named(tmp_path, caplog):
    def void(model, instance):
        sails = model.variables["sails"]
        model.add_constraints(sails.where(sails.labels < -1).sum() >= 1, name="void")

    mirp.export(shuttle(), tmp_path / "model.mps", extend=void)
    assert '"void" has no variables' in caplog.text


@pytest.mark.parametrize("formulation", ["cargo-flow"])
def test_a_model_that_the_user_has_solved_becomes_a_checked_plan(formulation):
    model = mirp.build(shuttle(), formulation=formulation)
    only_bea_delivers(model, None)
    with pytest.raises(mirp.InputError, match="Solve it first"):
        mirp.plan_from(shuttle(), model)
    model.solve("highs", output_flag=False)
    plan = mirp.plan_from(shuttle(), model)
    assert (plan.status, plan.objective) == ("feasible", WITH_BEA)
    assert plan.run["formulation"] == formulation
    assert not mirp.plan_from(shuttle(rate=30), model).feasible
    with pytest.raises(mirp.InputError, match="was not built for shuttle"):
        mirp.plan_from(shuttle(), model, horizon=6)


@pytest.mark.parametrize("problem", ["full-cargo", "multiproduct", "fixed-routes"])
def test_every_problems_model_comes_back(problem):
    model = mirp.build(instance := small.instance(problem))
    model.solve("highs", output_flag=False)
    assert mirp.plan_from(instance, model).objective == pytest.approx(model.objective.value)
