from math import inf

import pytest
from problems.split_cargo.cases import program_of, small, solved

import mirp_linopy as mirp
from mirp_linopy.core.settings import Settings
from mirp_linopy.solving.decomposing import Decomposing
from mirp_linopy.solving.run_log import RunLog
from mirp_linopy.solving.task import Task


def test_highs_finishes_what_the_rule_against_convoys_leaves_open(tmp_path):
    """Both sisters should sail to North at once, which the dynamic programmes allow."""
    fields = {"vessel_class": "sisters", "start_time": 0, "berths": 2, "early_finish_reward": 1}
    fields |= {"rate": ("port", [0, 60, 0]), "opening_stock": ("port", [200, 190, 200])}
    fields |= {"max_stock": ("port", [200, 400, 200]), "spot_price": 10, "horizon": 6}
    instance = mirp.load(small("full-cargo", **fields))
    program = program_of(instance)
    best, solution = solved(program)
    task = Task.of(instance, Settings(time_limit=3_600), RunLog(tmp_path / "log"))
    task.incumbent.offer(program.decode(solution))
    Decomposing.of(task).run(inf)
    plan = task.incumbent.plan(task.log, finished=True)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(best))
    assert plan.run["cases_finished"] >= 1
