"""A program written against release 0.1.0. Add to this file, but change nothing in it."""

import inspect
import math
import re
import shlex

import linopy
import pandas as pd
import pytest
import xarray as xr
from workflow.studies import OPTIMUM, Workspace, shuttle

import mirp_linopy as mirp
from mirp_linopy.cli import main

MODEL = "horizon=None, problem=None, formulation=None"
SIGNATURES = {
    "load": "instance, *, horizon=None, problem=None",
    "load_plan": "path",
    "generate": "problem, seed=0, output=None",
    "build": f"instance, *, {MODEL}",
    "export": f"instance, output, *, {MODEL}",
    "solve": f"instance, output=None, *, {MODEL}, method='auto', solver='highs', time_limit=60.0, "
    "threads=None, seed=0, gap=0.0, iterations=None, start=None, model_file=None, log=None, "
    "on_progress=None",
    "check": f"instance, plan, output=None, *, {MODEL}",
    "convert": f"source, target, *, {MODEL}, format=None",
    "report": "plans, output",
    "figures": "plan",
    "init": "folder='.', *, problem=None",
}
FORMULATIONS = {
    "split-cargo": ("arc-flow", "cargo-flow"),
    "full-cargo": ("class-flow",),
    "multiproduct": ("arc-flow",),
    "time-windows": ("visits",),
    "fixed-routes": ("slots", "slots-reformulated", "events", "discrete"),
}
FLEET = {"loading_ports": 1, "discharging_ports": 1, "vessels": 2, "horizon": 14}
SIZES = {
    "split-cargo": {"loading_regions": 1, "discharging_regions": 1, "classes": 1} | FLEET,
    "full-cargo": {"classes": 1} | FLEET,
    "multiproduct": {"ports": 2, "vessels": 1, "products": 2, "horizon": 6},
    "time-windows": {"ports": 3, "vessels": 1, "products": 2, "compartments": 2, "horizon": 5},
    "fixed-routes": {"berths": 1, "calls": 2} | FLEET,
}
SUMMARY = """instance scenario problem horizon formulation method solver seed time_limit threads
    status objective bound gap record record_gap published_bound record_seconds record_source
    seconds first_plan_seconds voyages lowest_stock instance_hash"""
TARGETS = ("all", "instances", "export", "solve", "check", "best", "summary", "report")
AS_MODEL = {"horizon": 7, "problem": "split-cargo", "formulation": "arc-flow"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mirp.convert(shuttle(), "shuttle.nc")
    return tmp_path


@pytest.mark.parametrize("verb", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(verb):
    released = inspect.signature(eval(f"lambda {SIGNATURES[verb]}: 0")).parameters
    present = inspect.signature(getattr(mirp, verb)).parameters
    for place, (name, was) in enumerate(released.items()):
        assert present[name].default == was.default
        assert was.kind is was.KEYWORD_ONLY or list(present)[place] == name
        assert present[name].kind in (was.kind, was.POSITIONAL_OR_KEYWORD)
    added = [now for name, now in present.items() if name not in released]
    assert all(now.default is not now.empty or now.kind is now.VAR_KEYWORD for now in added)


def test_the_functions_and_what_they_return(folder):
    instance = mirp.load("shuttle.nc", horizon=7, problem="split-cargo")
    assert isinstance(instance, xr.Dataset)
    assert isinstance(mirp.build(instance, **AS_MODEL), linopy.Model)
    size = mirp.export(instance, "model.mps", **AS_MODEL)
    assert {"rows", "columns", "binaries", "nonzeros"} <= size.keys()
    settings = {"solver": "highs", "time_limit": 600, "threads": 1, "seed": 1, "gap": 0.0}
    found = mirp.solve(instance, method="search", iterations=20_000, **settings)
    given = {"start": found, "model_file": "model.mps", "log": "log", "on_progress": lambda *_: 0}
    mirp.solve(instance, "plan.nc", method="mip", **AS_MODEL, **settings, **given)

    plan = mirp.load_plan("plan.nc")
    assert isinstance(plan, mirp.Plan)
    assert (plan.status, plan.feasible, plan.notes) == ("optimal", True, ())
    assert (plan.objective, plan.bound, plan.gap) == pytest.approx((OPTIMUM, OPTIMUM, 0), abs=1e-4)
    assert plan.instance.attrs == {"name": "shuttle", "problem": "split-cargo"}
    assert list(plan.calls) == ["vessel", "port", "product", "period", "quantity"]
    assert list(plan.progress) == ["seconds", "objective", "bound"]
    facts = {"formulation", "method", "iterations", "versions", "instance_hash", "seconds"}
    assert {*facts, "finished", "first_plan_seconds", *settings, *size} <= plan.run.keys()
    assert {"formulation", "moves"} <= found.run.keys()
    parts = plan.instance, plan.status, plan.calls, plan.verdict, plan.bound, plan.notes
    assert mirp.Plan(*parts, plan.run, plan.progress).gap == plan.gap

    verdict = mirp.check(instance, plan.calls, "checked.nc", **AS_MODEL)
    assert (verdict.feasible, verdict.violations) == (True, ())
    assert verdict.objective == sum(verdict.costs.values()) == OPTIMUM
    assert verdict.stock.dims == ("port", "product", "moment")
    assert verdict.cargo.dims == ("vessel", "product", "moment")
    columns = {"vessel", "activity", "start", "end", "port", "to_port", "quantity"}
    assert columns <= set(verdict.timeline)
    assert mirp.Verdict((), verdict.costs, verdict.stock, verdict.cargo, verdict.timeline).feasible
    broken = mirp.check(instance, plan.calls[:0]).violations
    (short,) = [violation for violation in broken if violation.rule == "shortage"]
    assert (short.vessel, short.port, short.product, short.amount) == ("", "Town", "", 20)
    assert short.message in str(short) and math.isfinite(short.time)

    mirp.convert(plan, "plan.sol", formulation="arc-flow")
    assert mirp.check(instance, "plan.sol").objective == OPTIMUM
    mirp.report([plan, "checked.nc"], "report.html")
    assert "Town" in (folder / "report.html").read_text()
    assert {"schedule", "stock"} <= mirp.figures(plan).keys()


def test_the_errors():
    assert issubclass(mirp.SolverError, mirp.MirpError)
    with pytest.raises(mirp.InputError) as refusal:
        mirp.load("absent.nc")
    assert isinstance(refusal.value, mirp.MirpError)
    assert refusal.value.lines == (str(refusal.value),)
    assert re.fullmatch(r"\d+\.\d+\.\d+", mirp.__version__)


@pytest.mark.parametrize("problem", FORMULATIONS)
def test_the_problems_with_their_sizes_and_formulations(problem, tmp_path):
    instance = mirp.generate(problem, 1, tmp_path / "instance.nc", **SIZES[problem])
    assert (tmp_path / "instance.nc").exists()
    for formulation in FORMULATIONS[problem]:
        assert mirp.build(instance, formulation=formulation).nvars > 0


def test_the_commands_and_their_flags(folder, capsys):
    model = "--horizon 7 --problem split-cargo --formulation arc-flow"
    solving = "--solver highs --time-limit 600 --threads 1 --seed 1 --gap 0 --log log"
    for command in (
        "init study --problem multiproduct",
        "generate split-cargo --seed 1 --size vessels=2 --size horizon=20 --output drawn.nc",
        "convert drawn.nc library --format mirplib --horizon 20 --problem split-cargo",
        "convert drawn.nc tables --format tables",
        f"export shuttle.nc {model} -o model.lp.gz",
        f"solve shuttle.nc {solving} --method search --iterations 20000 -o found.nc",
        f"solve shuttle.nc {solving} {model} --method mip --start found.nc -o plan.nc",
        "convert plan.nc plan.sol --formulation arc-flow",
        f"check shuttle.nc plan.sol {model} -o checked.nc",
        "report plan.nc checked.nc -o report.html",
    ):
        assert main(shlex.split(command)) == 0, command
    assert f"optimal: objective {OPTIMUM}.000, bound " in capsys.readouterr().out
    mirp.load_plan("plan.nc").calls[:1].to_csv("broken.csv", index=False)
    assert main(["check", "shuttle.nc", "broken.csv"]) == 1
    assert main(["check", "shuttle.nc", "absent.csv"]) == 2
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])


def test_the_config_keys_and_rule_targets(tmp_path):
    workspace = Workspace(tmp_path)
    assert tmp_path / "Snakefile" in mirp.init(tmp_path)
    # A workspace keeps the Snakefile that its release wrote.
    (workspace / "Snakefile").write_text(
        'from mirp_linopy.study import shipped\ninclude: shipped("workflow/main.smk")\n'
        "rule all:\n    input: rules.report.output, rules.summary.output, rules.best.input\n"
    )
    mirp.convert(shuttle(), workspace / "shuttle.nc")
    mirp.convert(
        mirp.generate("split-cargo", 1), workspace / "library/group1/LR1_a", format="mirplib"
    )
    changes = [
        {"scale": "rate", "by": 0.9, "port": "Town", "product": "product", "from": 1, "until": 2},
        {"set": "travel_cost", "to": 50, "vessel": "Ada", "to_port": "Town"},
        {"set": "compartment_capacity", "to": 1, "compartment": "hold"},
        {"set": "route", "to": "Town", "call": 1},
        {"remove_vessel": "Bea"},
    ]
    runs = {"scenarios": {"other": changes}, "horizons": [7], "formulations": ["arc-flow"]}
    runs |= {"methods": ["auto", "mip", "search"], "seeds": [0], "solver": "highs"}
    runs |= {"time_limit": 600, "threads": 1, "gap": 0, "iterations": 1000}
    own = {"path": "shuttle.nc", "name": "own", "problem": "split-cargo"}
    entries = [own | runs, {"generate": {"problem": "split-cargo", "seed": 1, "vessels": 2}}]
    study = {"results": "out", "paper": "maulana", "model_formats": ["mps", "lp.gz"]}
    study |= {"mirplib_dir": "library", "mirplib_url": "http://127.0.0.1/{group}.zip"}
    workspace.configure({"instances": [*entries, {"mirplib": "LR1_*", "group": 1}]} | study | runs)
    waiting = workspace.waiting(*TARGETS)
    assert waiting.keys() >= set(TARGETS) - {"all"}
    assert waiting["solve_run"] == 3 * 2 * 3


def test_the_columns_of_the_summary():
    from mirp_linopy.reporting.summary import summarise

    summary = summarise([mirp.solve(shuttle(), method="mip")])
    assert isinstance(summary, pd.DataFrame)
    assert set(SUMMARY.split()) <= set(summary)
