import subprocess
import sys
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import mirp_linopy

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# CONTRIBUTING.md says when to add to these.
RELEASED = ("0.1.0",)


def test_every_requirement_is_pinned_within_its_range():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pins.items()}
    extras = [text for group in PROJECT["optional-dependencies"].values() for text in group]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_agrees_with_pyproject():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *from_conda, from_pip = environment["dependencies"]
    assert environment["name"] == PROJECT["name"]
    assert from_conda == [f"python{PROJECT['requires-python']},<3.14", "pip"]
    assert from_pip["pip"] == ["--constraint constraints.txt", "--editable .[test]"]
    assert "test" in PROJECT["optional-dependencies"]


def test_the_package_knows_its_version():
    assert mirp_linopy.__version__ == PROJECT["version"]


def test_the_version_is_not_that_of_an_earlier_release():
    assert mirp_linopy.__version__ not in RELEASED


def test_every_public_name_exists_and_is_described():
    for name in mirp_linopy.__all__:
        assert getattr(mirp_linopy, name).__doc__


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "mirp_linopy", "solve", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--time-limit" in result.stdout
    assert "numpy" not in result.stderr
