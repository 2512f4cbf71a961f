import numpy as np
import pandas as pd
import pytest
from milp import small
from reporting.samples import CALLS, shuttle, shuttle_plan, without_plan

import mirp_linopy as mirp


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def port_places(figure):
    return {label.text: np.array([label.x, label.y]) for label in figure.layout.annotations}


@pytest.fixture(scope="module")
def figures():
    return mirp.figures(shuttle_plan())


def test_a_plan_has_six_figures_and_no_plan_has_none(figures):
    assert set(figures) == {"schedule", "stock", "cargo", "costs", "map", "progress"}
    assert mirp.figures(without_plan("no-plan")) == {}


def test_the_schedule_shows_each_stretch(figures):
    bars = traces(figures["schedule"])
    assert list(bars["discharging"].base) == [2, 3, 7]
    assert (bars["in ballast"].base[0], bars["in ballast"].x[0]) == (3.5, 1.5)
    hover = "<b>Ada</b>: sailing laden 20<br>North → South<br>day 2.50 to day 3"
    assert bars["sailing laden"].hovertext[1] == hover
    assert figures["schedule"].layout.yaxis.ticktext == ("Ada", "Bea")


def test_each_call_has_the_name_of_its_port_over_it(figures):
    names = traces(figures["schedule"])["ports"]
    assert names.text == ("Plant", "North", "South", "Plant", "North")
    assert list(names.x) == [0.25, 2.25, 3.25, 5.25, 7.25]


def test_long_names_become_the_numbers_of_the_map():
    ports = [f"DischargeRegion_0_Port_{number}" for number in range(3)]
    figures = mirp.figures(shuttle_plan(shuttle(ports=ports)))
    assert traces(figures["schedule"])["ports"].text == ("1", "2", "3", "1", "2")
    assert list(port_places(figures["map"])) == ["1", "2", "3"]


def test_stock_lies_between_limits_that_may_vary():
    highest = np.repeat([[100], [80], [40]], 10, axis=1)
    highest[2, 6:] = 30
    stock = mirp.figures(shuttle_plan(shuttle(max_stock=(("port", "time"), highest))))["stock"]
    low, high, level = stock.data[-3:]
    assert (list(low.y), list(high.x), list(high.y)) == ([0, 0], [0, 6, 10], [40, 30, 30])
    assert list(level.y) == [9, 7, 5, 3, 21, 19, 17, 15, 13, 11, 9]


def test_cargo_and_costs_are_the_checkers(figures):
    assert "<b>Ada</b>, day 3<br>product: 20" in figures["cargo"].data[-1].hovertext
    costs = figures["costs"]
    amounts = dict(zip(costs.layout.yaxis.ticktext, costs.data[0].x, strict=True))
    assert (amounts["sailing"], amounts["total"]) == (310, 310)


def test_a_start_date_turns_periods_into_dates():
    schedule = mirp.figures(shuttle_plan(shuttle(start_date="2027-01-31")))["schedule"]
    bars = traces(schedule)["discharging"]
    assert schedule.layout.xaxis.type == "date"
    assert pd.Timestamp(bars.base[0], unit="ms") == pd.Timestamp("2027-02-02")
    assert "2027-02-02 00:00 to 2027-02-02 12:00" in bars.hovertext[0]


def test_a_nearest_plan_is_marked_in_each_figure():
    figures = mirp.figures(shuttle_plan(calls=CALLS[:3]))
    del figures["progress"]
    assert {figure.layout.title.text for figure in figures.values()} == {"Not feasible"}
    marks = [trace for trace in figures["stock"].data if trace.name == "beyond a limit"]
    assert [list(trace.y) for trace in marks] == [[110]]


def test_without_coordinates_the_map_follows_travel_times(figures):
    plant, north, south = port_places(figures["map"]).values()
    assert np.linalg.norm(plant - north) == pytest.approx(2, rel=0.25)
    assert np.linalg.norm(north - south) == pytest.approx(1, rel=0.25)


def test_a_plane_is_drawn_as_given():
    instance = shuttle(x=("port", [0, 500, 600]), y=("port", [0, 40, -70]))
    assert list(port_places(mirp.figures(shuttle_plan(instance))["map"])["South"]) == [600, -70]


def test_sea_tracks_cross_the_date_line_in_one_piece():
    # Yokohama, Seattle and Los Angeles.
    instance = shuttle(
        longitude=("port", [139.7, -122.4, -118.3]), latitude=("port", [35.4, 47.6, 33.7])
    )
    figure = mirp.figures(shuttle_plan(instance))["map"]
    plant, north, _ = port_places(figure).values()
    assert north[0] - plant[0] == pytest.approx(360 - 122.4 - 139.7)
    tracks = np.concatenate([trace.x for trace in figure.data if trace.opacity])
    assert np.isnan(tracks).sum() == 3
    assert np.nanmax(np.abs(np.diff(tracks))) < 40
    assert {trace.type for trace in figure.data} == {"scatter"}


@pytest.mark.parametrize("problem", ["multiproduct", "time-windows", "fixed-routes"])
def test_solved_plans_of_the_papers_problems_are_drawn_whole(problem):
    plan = mirp.solve(small.instance(problem), method="mip", threads=1, time_limit=600)
    figures = mirp.figures(plan)
    assert len(figures) == 6 + ("compartment" in plan.calls)
    stretches = [bars for bars in figures["schedule"].data if bars.name != "ports"]
    assert sum(len(bars.x) for bars in stretches) == len(plan.verdict.timeline) > 0
    assert figures["costs"].data[0].x[-1] == pytest.approx(plan.objective)
