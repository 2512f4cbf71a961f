"""The generator, bad data, and the paper's experiment from its config to its table."""

from math import inf, isnan, nan
from pathlib import Path

import pytest
import yaml
from problems.fixed_routes.cases import shuttle, solve

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.reporting.papers.jiang_grossmann import SIZES, comparison

CONFIG = Path(__file__).parents[3] / "config" / "jiang-grossmann.yaml"
SIZE_OPTIONS = ("loading_ports", "discharging_ports", "vessels", "berths", "horizon")


def test_a_seed_gives_the_same_instance_of_the_size_of_problem_1():
    instance = mirp.generate("fixed-routes", 4)
    assert instance.identical(mirp.generate("fixed-routes", 4))
    assert not instance.equals(mirp.generate("fixed-routes", 5))
    assert instance.role.values.tolist() == ["loading", *["discharging"] * 2, "none", "none"]
    assert (instance.sizes["vessel"], instance.berths, instance.horizon) == (2, 1, 60)


@pytest.mark.parametrize(
    "sizes",
    [
        {"horizon": 1, "calls": 2},
        {"horizon": 12, "calls": 3, "discharging_ports": 1, "vessels": 1},
        {"horizon": 12, "calls": 2, "discharging_ports": 4, "berths": 3},
    ],
)
def test_odd_sizes_have_a_plan_even_on_the_grid(sizes):
    assert solve(mirp.generate("fixed-routes", 1, **sizes), "discrete")[0] < inf


def test_the_generator_refuses_a_route_of_one_call():
    with pytest.raises(InputError, match="calls 2 or more"):
        mirp.generate("fixed-routes", calls=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"route": ""}, "route is missing"),
        ({"route": ("call", ["P", "O"])}, 'call "2" is "O", whose role is none'),
        ({"route": ("call", ["P", "Q"])}, '"Q", which is not a port'),
        ({"berths": 0}, 'berths of port "P" is 0'),
        ({"pump_rate": nan}, 'pump_rate of port "C", vessel "A" is missing'),
        ({"heel": 101}, "heel .* is above capacity"),
        ({"rate": 1}, 'role of port "O" is none'),
        ({"max_stock": 0, "opening_stock": 0}, 'max_stock of port "P" is missing'),
        ({"travel_time": nan}, 'travel_time of vessel "A", port "C", to_port "D" is missing'),
        ({"travel_cost": nan, "cost_per_km": 1}, "travel_cost .* is missing"),
    ],
)
def test_bad_data_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        mirp.load(shuttle(**changes))


def test_an_instance_without_routes_is_refused():
    with pytest.raises(InputError, match="route is missing"):
        mirp.load(shuttle().drop_dims("call"))


def test_the_config_has_the_six_sizes():
    entries = yaml.safe_load(CONFIG.read_text())["instances"]
    problems = {SIZES[tuple(entry["generate"][key] for key in SIZE_OPTIONS)] for entry in entries}
    assert problems == set("123456")


def test_the_table_sets_our_runs_beside_the_papers():
    instance = mirp.generate("fixed-routes", calls=2).assign(time_step=1.0)
    slots, discrete = (
        mirp.solve(instance, formulation=name, threads=1) for name in ("slots", "discrete")
    )
    assert (slots.status, discrete.status) == ("optimal", "feasible")
    assert isnan(discrete.bound)
    labels = [{"scenario": name} for name in ("base", "base", "other")]
    _, table, remarks = comparison([slots, discrete, slots], labels)
    assert set(table.problem) == {"1"}
    table = table.set_index("statistic")
    assert table.loc["objective", "S"] == pytest.approx(slots.objective, abs=0.01)
    assert table.loc["objective", "S (paper)"] == 6903
    assert table.loc["rows", "D"] == discrete.run["rows"]
    assert table.loc["LP bound", "D"] <= table.loc["objective", "D"]
    assert table.loc["gap %", "D"] == 0
    assert table.loc[["runs", "solved"], ["S", "D"]].to_numpy().tolist() == [[1, 1], [1, 1]]
    assert table.E.isna().all()
    assert remarks[-1].endswith(": 1.")
