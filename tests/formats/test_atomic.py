"""Outputs, also under Windows' rules for files."""

import os
from pathlib import Path

import pytest
from workflow.studies import shuttle

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.paths import user_path
from mirp_linopy.formats.atomic import PATIENTLY, atomic_file, atomic_folder, require_writable
from mirp_linopy.formats.scratch import plainly_named
from mirp_linopy.study.cases import folder_name


@pytest.fixture
def held(monkeypatch):
    """As on Windows, no folder is replaced. Nor is a path in this list, once for each entry."""
    refusals, replace = [], Path.replace

    def as_on_windows(source, target):
        if target in refusals:
            refusals.remove(target)
        elif not target.is_dir():
            return replace(source, target)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr("mirp_linopy.core.paths.on_windows", lambda: True)
    monkeypatch.setattr(PATIENTLY, "sleep", lambda seconds: None)
    return refusals


def write(path, text):
    with atomic_file(path) as staged:
        staged.write_text(text)


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir()}


def test_a_file_that_is_open_for_a_moment_is_waited_for(held, tmp_path):
    write(path := tmp_path / "plan.nc", "old")
    held += [path] * 3
    write(path, "new")
    assert contents(tmp_path) == {"plan.nc": "new"}


def test_a_file_that_stays_open_costs_neither_version(held, tmp_path):
    write(path := tmp_path / "plan.nc", "old")
    write(tmp_path / "plan-2.nc", "other")
    held += [path] * 100
    with pytest.raises(mirp.InputError, match=r"open in another program.*Close it"):
        require_writable(path)
    with pytest.raises(mirp.InputError, match=r"open in another program.*saved as .*plan-3\.nc"):
        write(path, "new")
    assert contents(tmp_path) == {"plan.nc": "old", "plan-2.nc": "other", "plan-3.nc": "new"}


@pytest.mark.parametrize("inside", [False, True])
def test_an_empty_folder_is_filled(inside, held, tmp_path, monkeypatch):
    (tmp_path / "tables").mkdir()
    monkeypatch.chdir(tmp_path / "tables" if inside else tmp_path)
    with atomic_folder(folder := Path("." if inside else "tables")) as staged:
        (staged / "ports.csv").write_text("port")
    assert contents(folder) == {"ports.csv": "port"}
    assert [path.name for path in tmp_path.iterdir()] == ["tables"]


@pytest.mark.parametrize("name", ["CON", "nul.nc", "aux/plan.nc", "Com1.tar.gz", "12:00.nc"])
def test_a_name_that_windows_reserves_is_refused_there(name, held, tmp_path):
    with pytest.raises(mirp.InputError, match="Windows allows no file the name"):
        write(tmp_path / name, "")
    assert not list(tmp_path.iterdir())


def test_a_study_names_no_folder_as_a_device():
    names = ["CON", "aux.2", "lpt1", "nul.", "Concord", "com10"]
    assert list(map(folder_name, names)) == ["_CON", "_aux.2", "_lpt1", "_nul", "Concord", "com10"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such pipes")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "report.html")
    with pytest.raises(mirp.InputError, match="a device or a pipe"):
        write(pipe, "")
    assert pipe.is_fifo()


def test_a_tilde_is_the_home_folder_in_every_path(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    mirp.convert(shuttle(), "~/in.nc")
    assert main(["solve", "~/in.nc", "--method=mip", "--output=~/plan.nc", "--log=~/log"]) == 0
    assert main(["check", "~/in.nc", "~/plan.nc"]) == 0
    assert main(["convert", "~/plan.nc", "~/calls.csv"]) == 0
    assert main(["convert", "~/in.nc", str(tmp_path / "home/in.nc")]) == 2
    made = {path.name for path in tmp_path.rglob("*")}
    assert made == {"home", "in.nc", "plan.nc", "log", "calls.csv"}


@pytest.mark.parametrize("name", ["~$fleet.xlsx", "~plan.nc", "./a/~/b", "~no-such-user/plan.nc"])
def test_any_other_tilde_is_part_of_a_name(name):
    assert user_path(name) == Path(name)


def test_libraries_get_no_accented_path_on_windows(held, tmp_path, monkeypatch):
    (home := tmp_path / "José").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(home))
    monkeypatch.setenv("PROGRAMDATA", str(tmp_path))
    for written in (False, True):
        with plainly_named(home / "港.lp.gz") as file:
            assert str(file).isascii() and file.suffixes == [".lp", ".gz"]
            assert file.exists() == written
            file.write_text(f"{written}")
        assert contents(home) == {"港.lp.gz": "False"}
    mirp.convert(shuttle(), home / "Łódź.nc")
    assert mirp.load(home / "Łódź.nc").attrs["name"] == "shuttle"
    assert [path.name for path in tmp_path.iterdir()] == ["José"]
