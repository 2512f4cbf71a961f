"""MIRPLib from a folder, a zip or a server. No test leaves this machine."""

import shutil

import pytest
import yaml

import mirp_linopy as mirp
from mirp_linopy.study import shipped
from mirp_linopy.study.cases import Study
from mirp_linopy.study.config import parse_config
from mirp_linopy.study.library import Library, fetch

NAME = "LR1_1_DR1_2_VC1_V2a"


def library(folder, *instances):
    for instance in instances:
        (folder / instance).mkdir(parents=True)
        (folder / instance / "metadata.txt").touch()
    return Library(str(folder), "http://127.0.0.1/unused", [1, 2], folder)


def shipped_study(folder):
    given = yaml.safe_load(shipped("config/mirplib.yaml").read_bytes())
    return Study(parse_config(given | {"mirplib_dir": str(folder)}, "c.yaml"), "c.yaml")


def test_instances_are_found_at_any_depth_and_told_apart_by_group(tmp_path):
    found = library(tmp_path, f"a/b/{NAME}", "a/b/LR1_DR02_VC01_V6a", "group2/mine")
    assert list(found.select(1, ["*"])) == [NAME]
    assert list(found.select(2, ["LR1_*", "mine"])) == ["LR1_DR02_VC01_V6a", "mine"]
    with pytest.raises(mirp.InputError, match=f'Did you mean "{NAME}"'):
        found.select(1, [NAME[:-1]])


def test_a_copy_may_lack_one_group_but_not_both(tmp_path, caplog):
    with pytest.raises(mirp.InputError, match="does not exist"):
        shipped_study(tmp_path / "typo")
    with pytest.raises(mirp.InputError, match="holds no instance"):
        _ = shipped_study(tmp_path).cases
    library(tmp_path, NAME)
    caplog.clear()
    assert list(shipped_study(tmp_path).cases) == [f"{NAME}/base/T45", f"{NAME}/base/T60"]
    assert "no instance of Group 2" in caplog.text


def test_the_shipped_config_covers_the_real_library(mirplib):
    group1, group2 = (len(list((mirplib / name).iterdir())) for name in ("group1", "group2"))
    assert len(shipped_study(mirplib).cases) == 2 * group1 + 3 * group2


@pytest.mark.parametrize(("name", "message"), [("gone", "cannot be downloaded"), ("page", "zip")])
def test_a_failed_download_names_the_address_and_leaves_nothing(site, tmp_path, name, message):
    folder, url = site
    (folder / "page").write_text("<html>Sign in</html>")
    with pytest.raises(mirp.InputError, match=f"^{url}/{name}: .*{message}"):
        fetch(f"{url}/{name}", tmp_path / "library")
    assert not (tmp_path / "library").exists()


def test_the_workflow_downloads_once_and_takes_a_zip_instead(workspace, site, tmp_path):
    folder, url = site
    instance = mirp.generate("split-cargo", vessels=2, discharging_ports=2, horizon=12)
    mirp.convert(instance, tmp_path / "Group1_data_format_only_files" / NAME, format="mirplib")
    shutil.make_archive(folder / "Group1", "zip", tmp_path, "Group1_data_format_only_files")
    entry = {"mirplib": "LR1_*", "group": 1, "horizons": 10}
    workspace.configure({"mirplib_url": url + "/Group{group}.zip", "instances": [entry]})

    workspace.run("instances")
    assert mirp.load(workspace / f"results/runs/{NAME}/base/T10/instance.nc").sizes["time"] == 10
    archive = (folder / "Group1.zip").rename(tmp_path / "my copy.zip")
    assert "Nothing to be done" in workspace.run("instances")

    shutil.rmtree(workspace / "results")
    workspace.run("results/mirplib/group1", MIRPLIB_DIR=str(archive))
    assert workspace.waiting("instances", MIRPLIB_DIR=str(archive))["make_instance"] == 1
