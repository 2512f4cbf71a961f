import re
import subprocess
import sys
from datetime import date

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from mirp_linopy import InputError
from mirp_linopy.reporting import papers
from mirp_linopy.study import config, shipped
from mirp_linopy.study.cases import Study, folder_name
from mirp_linopy.study.config import Change, parse_config

TINY = {"generate": {"problem": "split-cargo"}, "name": "tiny"}


def cases(*entries, **top):
    return Study(parse_config({"instances": list(entries), **top}, "c.yaml"), "c.yaml").cases


def runs(*entries, **top):
    found = cases(*entries, **top)
    return {f"{path}/{name}": run for path in found for name, run in found[path].runs.items()}


def test_runs_are_the_product_of_the_lists():
    found = runs(
        TINY,
        scenarios={"no Ada": {"remove_vessel": "Ada"}},
        horizons=[None, 10],
        formulations=["arc-flow", "cargo-flow"],
        methods=["mip", "auto"],
        seeds=[1, 2, 2],
    )
    assert len(found) == 2**5
    assert found["tiny/no-Ada/T10/cargo-flow/mip-highs/seed-2"].formulation == "cargo-flow"


def test_an_entry_overrides_only_what_it_names():
    found = runs(
        TINY | {"horizons": 10},
        TINY | {"horizons": 20, "time_limit": 60, "solver": "cbc"},
        time_limit=5,
        gap=0.1,
    )
    assert {path: (run.time_limit, run.gap) for path, run in found.items()} == {
        "tiny/base/T10/default/auto-highs/seed-0": (5, 0.1),
        "tiny/base/T20/default/auto-cbc/seed-0": (60, 0.1),
    }


def test_a_run_is_made_once_unless_its_limits_differ():
    assert list(runs(TINY, TINY, TINY | {"time_limit": 300})) == [
        "tiny/base/whole/default/auto-highs/seed-0",
        "tiny/base/whole/default/auto-highs/seed-0-time_limit-300.0",
    ]


def test_a_command_template_stays_out_of_paths():
    (path,) = runs(TINY, solver="/opt/my solver {model} {solution}")
    assert re.fullmatch(r"tiny/base/whole/default/auto-command-\w{8}/seed-0", path)


def change(**keys):
    return {"scenarios": {"s": [keys]}}


@pytest.mark.parametrize(
    ("top", "message"),
    [
        ({"time_limt": 5}, 'c.yaml: "time_limt" is not a key. Did you mean "time_limit"?'),
        ({"instances": [TINY, TINY | {"seed": 1}]}, 'instances #2: "seed" is not a key. Did you'),
        ({"instances": []}, "instances: is empty"),
        ({"instances": ["fleet.xlsx"]}, '"fleet.xlsx" has no keys'),
        ({"instances": [{"name": "x"}]}, "exactly one of: path, generate, mirplib"),
        ({"instances": [{"mirplib": "*"}]}, "needs its group"),
        ({"instances": [TINY | {"group": 1}]}, "group does not go with generate"),
        ({"instances": [{"generate": {"seed": 1}}]}, "problem: is missing"),
        ({"instances": [{"generate": {"problem": "p", "vessels": "few"}}]}, 'cannot be "few"'),
        ({"instances": [{"path": "no/such.xlsx"}]}, 'instances #1: "no/such.xlsx" does not exist'),
        ({"instances": [TINY, {"generate": {"problem": "p"}, "name": "Tiny"}]}, "another name"),
        ({"methods": ["mips"]}, 'Did you mean "mip"?'),
        ({"time_limit": -1}, "time_limit cannot be -1"),
        ({"time_limit": "1 min"}, 'time_limit: cannot be "1 min"'),
        ({"steady": True}, "steady needs a plan to keep to"),
        ({"start": "absent.nc"}, 'start: "absent.nc" does not exist'),
        ({"start": __file__, "freeze": -1}, "freeze cannot be -1"),
        ({"seeds": [-1]}, "seed cannot be -1"),
        ({"horizons": [0]}, 'horizons #1: cannot be "0"'),
        ({"paper": "maulna"}, 'Did you mean "maulana"?'),
        ({"results": "out/{x}"}, "Snakemake reserves"),
        ({"mirplib_url": "library.zip"}, "use mirplib_dir"),
        ({"scenarios": {"base": {"remove_vessel": "A"}}}, "unchanged instance"),
        (change(scale="rates", by=2), 'Did you mean "rate"?'),
        (change(scale="rate", to=2), 'scale goes with "by"'),
        (change(scale="role", by=2), "role is not a number"),
        (change(set="rate", to="high"), "Use a number"),
        (change(set="horizon", to=9), '"horizons"'),
        (change(set="rate", to=1, vessel="Ada"), "rate does not vary by vessel"),
        (change(set="capacity", to=1, until=3), "Leave out from and until"),
        (change(set="rate", to=1, until="31.1.2027"), "neither a period"),
        (change(set="rate", to=1, port=False), "Put it in quotes"),
        (change(remove_vessel="Ada", port="Town"), "takes no other key"),
    ],
)
def test_a_fault_gets_one_line_with_its_place_and_mend(top, message):
    with pytest.raises(InputError) as error:
        Study(parse_config({"instances": [TINY]} | top, "c.yaml"), "c.yaml").expand(False)
    (line,) = error.value.lines
    assert line.startswith("c.yaml") and message in line


def test_a_change_survives_the_way_to_its_job():
    written = Change.model_validate({"set": "berths", "to": 0, "port": 7, "from": date(2027, 1, 2)})
    assert written.as_written() == {"set": "berths", "to": 0, "port": ("7",), "from": "2027-01-02"}
    assert Change.model_validate(written.as_written()) == written


@given(st.text() | st.sampled_from(["..", "../..", "-rf", "{x}", "日本" * 200]))
def test_any_name_gives_one_harmless_folder(name):
    folder = folder_name(name)
    assert re.fullmatch(r"\w[\w.-]*", folder) and len(folder.encode()) <= 255


def test_a_rise_and_a_fall_get_different_folders():
    assert folder_name("+10%") != folder_name("-10%")


@pytest.mark.parametrize("path", sorted(shipped("config").glob("*.yaml")), ids=lambda p: p.name)
def test_shipped_configs_are_valid(path, monkeypatch):
    monkeypatch.chdir(shipped("."))
    monkeypatch.delenv("MIRPLIB_DIR", raising=False)
    study = Study(parse_config(yaml.safe_load(path.read_bytes()), path.name), path.name)
    assert study.expand(with_library=False) or study.library.groups_to_fetch


def test_every_key_is_documented():
    text = shipped("config/README.md").read_text(encoding="utf-8")
    for section in (config.Config, config.Entry, Change):
        for name, field in section.model_fields.items():
            assert f"`{field.alias or name}" in text
    assert config.PAPERS == papers.PAPERS


def test_reading_a_config_loads_no_numerical_library():
    code = "import sys, mirp_linopy.study.cases, mirp_linopy.study.resources; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"linopy", "xarray", "numpy"} & set(loaded)
