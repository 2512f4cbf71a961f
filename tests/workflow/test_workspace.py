import re
import tomllib

import pytest
import yaml

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.problems import PROBLEMS
from mirp_linopy.study import shipped
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config


def cases_of(path):
    return Study(parse_config(yaml.safe_load(path.read_bytes()), path.name), path.name).cases


def test_a_new_workspace_has_every_problem_and_no_rules_of_its_own(workspace, monkeypatch):
    monkeypatch.chdir(workspace.folder)
    recipes = [case.recipe for case in cases_of(workspace / "config/config.yaml").values()]
    problems = {
        recipe["generate"]["problem"]
        if "generate" in recipe
        else mirp.load(recipe["path"]).attrs["problem"]
        for recipe in recipes
    }
    assert problems == set(PROBLEMS)
    assert workspace.waiting()["make_instance"] == len(recipes)
    assert not list(workspace.folder.rglob("*.smk"))


def test_a_new_workspace_has_a_planners_workbook_and_its_study(workspace, monkeypatch):
    monkeypatch.chdir(workspace.folder)
    (case,) = cases_of(workspace / "config/general.yaml").values()
    assert mirp.load(case.recipe["path"]).attrs == {"name": "general", "problem": "general"}


def test_init_overwrites_nothing(workspace):
    (workspace / "config/config.yaml").write_text("mine")
    (workspace / "Snakefile").unlink()
    assert mirp.init(workspace.folder) == [workspace / "Snakefile"]
    written = mirp.init(workspace.folder, problem="split-cargo")
    assert written == [
        workspace / "config/split-cargo.yaml",
        workspace / "instances/split-cargo.xlsx",
    ]
    assert mirp.init(workspace.folder, problem="split-cargo") == []
    assert (workspace / "config/config.yaml").read_text() == "mine"


def test_a_planners_workspace_runs_their_workbook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--problem", "full-cargo"]) == 0
    config = tmp_path / "config/config.yaml"
    (case,) = cases_of(config).values()
    assert mirp.load(case.recipe["path"]).attrs["problem"] == "full-cargo"
    config.write_text(re.sub(r"# (?=scenarios| )", "", config.read_text()))
    assert [case.scenario for case in cases_of(config).values()] == ["base", "lower rates"]


def test_an_unknown_problem_leaves_nothing(tmp_path):
    with pytest.raises(mirp.InputError, match='Did you mean "multiproduct"'):
        mirp.init(tmp_path / "study", problem="multi-product")
    assert not list(tmp_path.iterdir())


def test_the_wheel_ships_all_that_a_workspace_needs(pytestconfig):
    project = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text())
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    for name in ("Snakefile", "workflow", "config", "instances"):
        assert included[name] == f"mirp_linopy/shipped/{name}" and shipped(name).exists()


def test_lint_remarks_only_on_the_shared_environment(workspace):
    remarks = re.findall(r"^ +\* (.*)$", workspace.run("--lint", status=1), re.MULTILINE)
    assert set(remarks) == {"Specify a conda environment or container for each rule.:"}
