from dataclasses import replace
from math import inf
from types import SimpleNamespace

import pytest
from problems.split_cargo.cases import by_period, calls_of, small, solved, tiny
from problems.split_cargo.enumeration import optimum

import mirp_linopy as mirp
from mirp_linopy.core.settings import Settings
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.diagnosis import explain
from mirp_linopy.solving.diagnosis.elastic import Elastic
from mirp_linopy.solving.recipe import Recipe
from mirp_linopy.solving.run_log import RunLog
from mirp_linopy.solving.task import Task

AMPLE = 600
LATE = {"opening_stock": ("port", [150, 5, 50]), "start_date": "2027-01-31"}


def solve(instance):
    return mirp.solve(instance, method="mip", threads=1, time_limit=AMPLE)


def task_at(instance, tmp_path, **settings):
    return Task.of(
        instance, Settings(time_limit=AMPLE, **settings), RunLog(tmp_path / "solver.log")
    )


def least_peak(instance, formulation=None):
    """The elastic model's least worst slack, and the checker's verdict on its calls."""
    problem = problem_of(instance)
    full = problem.complete(instance)
    elastic = Elastic.of(full, problem.formulation_name(formulation))
    _, solution = solved(replace(elastic.program, cost=elastic.peak))
    calls = elastic.plain.decode(solution[: len(elastic.plain.cost)])
    return solution[-1], problem.check(full, calls)


def test_the_nearest_plan_is_shown_as_not_feasible():
    plan = solve(small(**LATE))
    assert (plan.status, plan.feasible) == ("infeasible", False)
    assert plan.notes == (
        "Proven impossible: the stock at North runs short from 2027-01-31 (period 0), and no "
        "vessel can discharge there before 2027-02-02 (period 2).",
        "The nearest plan found is NOT feasible. Its worst shortage or overflow is 15, the least "
        "possible to within 1 %.",
        "In it, the stock at North is up to 15 below its minimum, from 2027-01-31 (period 0).",
    )
    # The two ports need 105 in all: the cheapest way is one cargo split, and one for North.
    assert plan.verdict.objective == pytest.approx(52 + 42)


def test_the_solver_proves_what_arithmetic_cannot():
    # Both ports run dry in period 2, and one vessel cannot be at both.
    plan = solve(small(opening_stock=("port", [150, 25, 25])))
    assert plan.status == "infeasible"
    assert plan.notes[0] == "Proven impossible: the solver has shown that no plan keeps every rule."
    assert [(v.rule, v.time, round(v.amount, 4)) for v in plan.verdict.violations] == [
        ("shortage", 2, 5)
    ]


def test_stock_limits_may_not_be_the_cause():
    plan = solve(small("full-cargo", berths=("port", [0, 1, 1])))
    assert (plan.status, plan.verdict) == ("infeasible", None)
    assert plan.notes[-1].startswith("Even with unlimited tanks there is no plan")


def test_the_elastic_bound_is_a_proof_by_itself(tmp_path):
    # Each vessel must load 100 at Well, which has only 160 in all.
    instance = small("full-cargo", opening_stock=("port", [0, 50, 50]))
    task = task_at(instance, tmp_path)
    task.incumbent.offer(calls_of(("Ada", "Well", 0, 100), ("Bea", "Well", 2, 100)))
    explain(task)
    assert task.incumbent.plan(task.log, finished=True).status == "infeasible"
    assert "the stock at Well is up to 40 below its minimum, from period 7" in task.log.notes[-1]


def test_without_slack_it_is_a_real_plan_and_is_then_improved(tmp_path):
    task = task_at(small(), tmp_path)
    explain(task)
    plan = task.incumbent.plan(task.log, finished=True)
    assert (plan.status, plan.objective, plan.notes) == ("optimal", pytest.approx(52), ())


@pytest.mark.parametrize(
    ("interrupted", "opening"),
    [(False, "No plan found in time. One may exist"), (True, "No plan found before the solve")],
)
def test_none_found_is_not_called_impossible(tmp_path, interrupted, opening):
    task = task_at(small(berths=by_period(1, ("Well", 2, 0))), tmp_path)
    task.incumbent.offer(calls_of(("Ada", "Well", 0, 100), ("Bea", "Well", 2, 100)))
    task.budget.interrupted = interrupted
    task.budget.stop.set()
    explain(task)
    assert task.incumbent.plan(task.log, finished=True).status == "no-plan"
    assert task.log.notes[0].startswith(opening)
    assert task.log.notes[1] == (
        "The nearest plan found is NOT feasible. Its worst shortage or overflow is 30. "
        "It breaks these rules: berths."
    )
    assert not (tmp_path / "solver.log").exists()


@pytest.mark.parametrize(("problem", "seed"), [("split-cargo", 14), ("full-cargo", 5)])
def test_the_least_peak_is_that_of_enumeration(problem, seed):
    instance = tiny(problem, seed, horizon=6 if problem == "full-cargo" else 5)
    instance = instance.assign(berths=1.0, min_stock=instance.min_stock * 3)
    peak, verdict = least_peak(instance)
    assert max(v.amount for v in verdict.violations) == pytest.approx(peak)
    assert optimum(instance, leeway=round(peak)) < inf == optimum(instance, leeway=round(peak) - 1)


def thirsty(problem, **sizes):
    instance = mirp.generate(problem, vessels=1, **sizes)
    return instance.assign(rate=instance.rate * (1 + 4 * (instance.role == "discharging")))


SMALL_ROUTE = {"discharging_ports": 1, "calls": 2, "horizon": 20}


@pytest.mark.parametrize("formulation", ["slots", "events"])
def test_continuous_formulations_see_the_peak_that_the_checker_sees(formulation):
    peak, verdict = least_peak(thirsty("fixed-routes", **SMALL_ROUTE), formulation)
    assert max(v.amount for v in verdict.violations) == pytest.approx(peak, rel=1e-4)


@pytest.mark.parametrize(
    ("problem", "sizes"),
    [
        ("multiproduct", {"ports": 2, "horizon": 4}),
        ("time-windows", {"ports": 2, "products": 1, "compartments": 1, "horizon": 4}),
    ],
)
def test_problems_with_several_products_get_their_nearest_plan(problem, sizes):
    plan = solve(thirsty(problem, **sizes))
    assert plan.status == "infeasible"
    assert {violation.rule for violation in plan.verdict.violations} <= {"shortage", "overflow"}
    assert any(note.endswith("the least possible to within 1 %.") for note in plan.notes)


def test_the_search_is_tried_on_tanks_widened_by_bisection(tmp_path):
    task, widths = task_at(small(**LATE), tmp_path), []
    prompt = calls_of(
        ("Ada", "Well", 0, 100),
        ("Ada", "North", 2, 70),
        ("Ada", "South", 3, 30),
        ("Bea", "Well", 2, 100),
    )

    def searcher(wide, *_):
        widths.append(float(wide.opening_stock[0]) - 150)
        if len(widths) == 3:
            task.budget.stop.set()
        cost = 0.0 if problem_of(wide).check(wide, prompt).feasible else float("inf")
        return SimpleNamespace(first_plan=lambda *_: [None], best_cost=cost, calls=lambda: prompt)

    task = replace(task, recipe=Recipe(searcher))
    explain(task)
    # Doing nothing leaves North 75 short, and the plan 15.
    assert widths == [37.5, 7.5, 11.25]
    assert task.incumbent.calls.equals(prompt)


def test_an_inexact_formulation_proves_nothing(tmp_path):
    task = task_at(thirsty("fixed-routes", **SMALL_ROUTE), tmp_path, formulation="discrete")
    explain(task)
    assert task.incumbent.plan(task.log, finished=True).status == "no-plan"
    assert "it can miss plans" in task.log.notes[0]
    assert "NOT feasible" in task.log.notes[1]
    assert "least possible" not in task.log.notes[1]
