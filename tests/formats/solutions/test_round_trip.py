"""Export, solve elsewhere, and check that solver's own file."""

from functools import cache
from math import isnan

import numpy as np
import pytest
from formats.solutions import by_hand
from milp import small

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.formats.model_file import write_model
from mirp_linopy.formats.program import Program
from mirp_linopy.formats.solutions.listing import parse_listing
from mirp_linopy.formats.solutions.matching import by_column
from mirp_linopy.problems import problem_of

EVERY_WAY = [pytest.param(way, marks=small.needs(way.split()[0])) for way in by_hand.WAYS]
# The others write no file then.
EVEN_WITHOUT_SOLUTION = [
    way for way in EVERY_WAY if way.values[0].startswith(("highs", "cbc", "glpk"))
]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    @cache
    def solve(way, suffix=".mps", problem="split-cargo", formulation="arc-flow"):
        folder = tmp_path_factory.mktemp("elsewhere")
        write_model(small.program(problem, formulation), folder / f"model{suffix}")
        by_hand.WAYS[way](str(folder / f"model{suffix}"), str(folder / "model.sol"))
        return folder / "model.sol"

    return solve


@pytest.fixture
def instance_file(tmp_path):
    mirp.convert(small.instance(), tmp_path / "instance.nc")
    return str(tmp_path / "instance.nc")


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("way", EVERY_WAY)
def test_a_solvers_file_becomes_a_checked_plan(way, suffix, solved, instance_file, tmp_path):
    output = tmp_path / "plan.nc"
    assert main(["check", instance_file, str(solved(way, suffix)), "-o", str(output)]) == 0
    plan = mirp.load_plan(output)
    assert plan.objective == pytest.approx(small.optimum()[0])
    assert plan.status == "feasible"  # The file says "optimal", which is no proof.
    assert isnan(plan.bound)
    assert {"instance_hash", "versions"} <= plan.run.keys()


def test_the_plan_gives_a_report(solved, instance_file, tmp_path):
    plan, page = str(tmp_path / "plan.nc"), tmp_path / "report.html"
    assert main(["check", instance_file, str(solved("highs")), "-o", plan]) == 0
    assert main(["report", plan, "-o", str(page)]) == 0
    assert small.instance().attrs["name"] in page.read_text("utf-8")


@small.needs("glpk")
@pytest.mark.parametrize(("problem", "formulation"), small.FORMULATIONS)
def test_the_formulation_is_told_from_the_names(problem, formulation, solved, tmp_path):
    file = solved("glpk", ".lp", problem, formulation)
    verdict = mirp.check(small.instance(problem), file, tmp_path / "plan.nc")
    assert verdict.feasible
    assert verdict.objective == pytest.approx(small.optimum(problem, formulation)[0], rel=1e-5)
    assert mirp.load_plan(tmp_path / "plan.nc").run["formulation"] == formulation


@pytest.mark.parametrize("way", EVERY_WAY)
def test_a_truncated_file_is_refused(way, solved, tmp_path):
    text, cut, output = solved(way).read_text(), tmp_path / "cut.sol", tmp_path / "plan.nc"
    half = text.index("\n", len(text) // 2) + 1
    for length in (half, half - 2, half + 4, len(text) // 20):
        cut.write_text(text[:length])
        with pytest.raises(mirp.InputError, match=r"cut\.sol.*(cut short|lists no values)"):
            mirp.check(small.instance(), cut, output, formulation="arc-flow")
    assert not output.exists()


@pytest.mark.parametrize("way", EVERY_WAY)
def test_a_file_for_another_model_is_refused(way, solved):
    instance, file = small.instance(), solved(way)
    steady = instance.isel(time=0, drop=True).assign_coords(time=instance.time)
    others = [
        (steady, {"horizon": 12}),
        (instance, {"horizon": 8}),
        (instance, {"formulation": "cargo-flow"}),
        (instance.assign(opening_stock=instance.opening_stock - 1), {}),
        (instance.assign(price=instance.price * 2), {}),
    ]
    for other, options in others:
        with pytest.raises(mirp.InputError, match=r"another model|do not fit this model"):
            mirp.check(other, file, **{"formulation": "arc-flow"} | options)


def test_the_horizon_of_a_refused_file_is_suggested(solved):
    with pytest.raises(mirp.InputError, match="add --horizon 9"):
        mirp.check(small.instance(), solved("highs"), horizon=8)


@pytest.mark.parametrize("way", EVEN_WITHOUT_SOLUTION)
def test_a_report_of_no_solution_is_refused(way, tmp_path):
    instance = small.instance()
    hopeless = instance.assign(rate=instance.rate * 30)
    mirp.export(hopeless, tmp_path / "model.mps")
    by_hand.WAYS[way](str(tmp_path / "model.mps"), str(tmp_path / "model.sol"))
    with pytest.raises(mirp.InputError, match="holds no solution"):
        mirp.check(hopeless, tmp_path / "model.sol")


@small.needs("glpk")
def test_rounded_values_are_mended(tmp_path):
    amounts = ["capacity", "opening_cargo", "opening_stock", "max_stock", "rate"]
    amounts += ["min_quantity", "max_quantity", "spot_limit", "spot_total_limit"]
    instance = small.instance()
    largest = float(instance.capacity.max())
    instance = instance.assign(instance[amounts] * (100_000.49 / largest))
    model, file = tmp_path / "model.mps", tmp_path / "model.sol"
    mirp.export(instance, model)
    by_hand.glpk(str(model), str(file))

    problem = problem_of(instance)
    program = Program.of(problem.complete(instance), "arc-flow")
    printed, _ = by_column(parse_listing(file.read_text(), file), program.column_names)
    assert not problem.check(program.instance, program.decode(printed)).feasible
    verdict = mirp.check(instance, file)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(np.dot(program.cost, printed), rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "separator"),
    [
        ("", ": "),
        ("My values:\n", ":"),
        ("Status: optimal\nobjective value: 12\nTime = 3 s\n", " = "),
        ("objective value: 12\n", " :\t"),
        ("variable;value\n", ";"),
        ("Best solution found\n\n", " "),
    ],
)
def test_a_list_that_a_script_printed_is_read(heading, separator, tmp_path):
    optimum, values = small.optimum()
    pairs = zip(small.program().column_names, values, strict=True)
    lines = [f"{name}{separator}{value}\n" for name, value in pairs if value]
    (file := tmp_path / "mine.txt").write_text(heading + "".join(lines) + "Objective: 12\n")
    assert mirp.check(small.instance(), file).objective == pytest.approx(optimum)
    file.write_text(heading + "".join(lines[: len(lines) // 2]))
    with pytest.raises(mirp.InputError, match="cut short"):
        mirp.check(small.instance(), file, formulation="arc-flow")
