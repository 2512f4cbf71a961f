import numpy as np
import pytest
from problems.split_cargo.cases import program_of, small, solved

import mirp_linopy as mirp
from mirp_linopy.solving import pipeline


def test_the_lagrangian_bound_runs_where_the_search_has_no_rule(monkeypatch):
    monkeypatch.setattr(pipeline, "SMALL_SECONDS", 0)  # A small model goes straight to HiGHS.
    slower_on_odd_days = np.array([[0, 2, 2], [2, 0, 1], [2, 1, 0]])[..., None] + np.arange(8) % 2
    instance = mirp.load(small(travel_time=(("port", "to_port", "time"), slower_on_odd_days)))
    best, _ = solved(program_of(instance))
    plan = mirp.solve(instance, time_limit=3_600)
    assert "moves" not in plan.run
    assert "count_branchings" in plan.run
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(best))
