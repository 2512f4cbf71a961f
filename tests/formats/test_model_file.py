"""Awkward models load in every solver, from both kinds of file."""

import re
from functools import cache
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import pytest
from formats.solutions import by_hand
from milp import small

import mirp_linopy as mirp
from mirp_linopy.formats.model_file import write_model
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.listing import parse_listing
from mirp_linopy.formats.solutions.matching import by_column

NAMES = ["e1", "Inf", "NaN", "_x", "_e1", "free", "st", "2nd", "a b", "港" * 40, "long" * 80]


def whole(model, name="x", lower=0, upper=np.inf):
    return model.add_variables(lower, upper, name=name, integer=True)


def rows_without_terms(model):
    x = whole(model)
    model.add_constraints(2 * x >= 3)
    for number, (sign, side) in enumerate([("<=", 0), (">=", -1), ("=", 0)]):
        model.add_constraints(x - x, sign, side, name=f"empty{number}")
    model.add_objective(1 * x)
    return 2


def no_costs(model):
    x = whole(model)
    model.add_constraints(2 * x >= 3)
    model.add_objective(0 * x)
    return 0


def columns_in_no_row(model):
    model.add_variables(0, name="idle"), model.add_variables(name="free"), whole(model, "spare")
    model.add_variables(binary=True, name="switch")
    unlimited, x = model.add_variables(0, name="unlimited"), whole(model)
    model.add_constraints(unlimited + x <= 1e30)
    model.add_constraints(2 * x >= 3)
    model.add_objective(1 * x)
    return 2


def odd_bounds(model):
    bounds = [(-np.inf, np.inf), (-np.inf, -2), (-7, -2), (0.5, 2.5), (1, 1), (2, np.inf)]
    columns = [whole(model, f"x{at}", *pair) for at, pair in enumerate(bounds)]
    columns.append(model.add_variables(-np.inf, -2, name="y"))
    for column in columns:
        model.add_constraints(2 * column >= -9)
    model.add_objective(sum(columns))
    return -4 - 4 - 4 + 1 + 1 + 2 - 4.5


def odd_names(model):
    columns = [whole(model, name) for name in NAMES]
    for name, column in zip(NAMES, columns, strict=True):
        model.add_constraints(2 * column >= 3, name=name)
    model.add_objective(sum(columns))
    return 2 * len(NAMES)


def long_rows(model):
    x = model.add_variables(coords=[pd.RangeIndex(300, name="item")], binary=True, name="x")
    model.add_constraints((x / 3).sum() >= 2.5)
    model.add_objective(x.sum())
    return 8


AWKWARD = [rows_without_terms, no_costs, columns_in_no_row, odd_bounds, odd_names, long_rows]


@cache
def built(build):
    optimum = []
    program = Program.of(
        small.program().instance, "awkward", lambda model, _: optimum.append(build(model))
    )
    return program, optimum[0]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("solver", small.EVERY_SOLVER)
@pytest.mark.parametrize("build", AWKWARD)
def test_every_solver_finds_the_optimum(build, solver, suffix, tmp_path):
    (program, optimum), solution = built(build), tmp_path / "model.sol"
    write_model(program, model := tmp_path / f"model{suffix}")
    way = f"{solver} all" if solver == "cbc" else solver
    by_hand.WAYS[way](str(model), str(solution))
    listing = parse_listing(solution.read_text(), solution)
    values, strangers = by_column(listing, program.column_names.to_list())
    assert not strangers
    assert not (listing.dense and np.isnan(values).any())
    assert program.cost @ np.nan_to_num(values) == pytest.approx(optimum)


@pytest.mark.parametrize("suffix", [".mps", ".lp", ".lp.gz"])
def test_a_file_is_the_same_where_highs_ends_lines_in_crlf(suffix, tmp_path, monkeypatch):
    write_model(small.program(), unix := tmp_path / f"unix{suffix}")
    write = highspy.Highs.writeModel

    def as_on_windows(highs, name):
        status = write(highs, name)
        Path(name).write_bytes(re.sub(rb"\r?\n", b"\r\n", Path(name).read_bytes()))
        return status

    monkeypatch.setattr(highspy.Highs, "writeModel", as_on_windows)
    write_model(small.program(), windows := tmp_path / f"windows{suffix}")
    assert windows.read_bytes() == unix.read_bytes()


@small.needs("glpk")
@pytest.mark.parametrize("way", ["glpk", "glpk raw"])
def test_a_visit_that_no_vessel_can_make_leaves_a_file_that_loads(way, tmp_path):
    tank = {"rate": 10, "max_stock": 200}
    instance = mirp.instance(
        problem="time-windows",
        horizon=4,
        ports=[
            {"port": "A", "role": "loading", "opening_stock": 60, "max_visits": 3, **tank},
            {"port": "B", "role": "discharging", "opening_stock": 30, "max_visits": 2, **tank},
        ],
        vessels=[{"vessel": "V", "start_port": "A"}],
        compartments=[{"vessel": "V", "compartment": "C", "compartment_capacity": 50}],
        legs=[{"travel_time": 2, "travel_cost": 5}],
    )
    mirp.export(instance, tmp_path / "model.lp")
    by_hand.WAYS[way](str(tmp_path / "model.lp"), str(tmp_path / "model.sol"))
    assert mirp.check(instance, tmp_path / "model.sol").objective == pytest.approx(5)
