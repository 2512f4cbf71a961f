"""Nothing is lost on the way through tables, and templates are whole instances."""

import numpy as np
import openpyxl
import pytest
from formats.tables.editing import SAMPLE
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mirp_linopy as mirp
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.instance import fingerprint, make_instance
from mirp_linopy.formats.tables.template import write_template
from mirp_linopy.problems import PROBLEMS, get_problem

TARGETS = ("fleet.xlsx", "fleet.yaml", "fleet")
AWKWARD = ["=1+1", "'=1", "<script>", "NA", "null", "007", "1.5", "# 1", 'a, "b"; c', "上海", "-x"]
AWKWARD += ["'s-Gravenhage", "a: b", "two\nlines", "#N/A", "Oslo", "OSLO", "2027-01-31", "port"]


def assert_kept(instance, folder):
    for target in TARGETS:
        mirp.convert(instance, folder / target)
        again = mirp.load(folder / target)
        assert fingerprint(again) == fingerprint(instance), target
        assert again.attrs == instance.attrs


@pytest.mark.parametrize("problem", PROBLEMS)
def test_generated_instances_are_kept(tmp_path, problem):
    assert_kept(mirp.generate(problem, seed=3), tmp_path)


def test_dates_and_changes_are_kept(tmp_path):
    assert_kept(mirp.load(SAMPLE), tmp_path)


def random_instance(ports, vessels, seed):
    rng = np.random.default_rng(seed)

    def patchy(*shape):
        values = rng.choice([*rng.random(2) * 10.0 ** rng.integers(-9, 9), 1.234, np.nan], shape)
        return np.sort(values)

    p, v = len(ports), len(vessels)
    return make_instance(
        ports[0],
        "split-cargo",
        {"port": ports, "vessel": vessels, "product": vessels[:1]},
        horizon=4,
        role=("port", ["loading"] + ["discharging"] * (p - 1)),
        capacity=1 / 3,
        max_stock=1e9,
        max_quantity=("time", [np.inf, 5, np.nan, 5]),
        rate=(("port", "time"), patchy(p, 4)),
        port_fee=(("vessel", "port"), patchy(v, p)),
        vessel_class=("vessel", rng.choice([*ports[:2], ""], v)),
        start_port=("vessel", rng.choice(ports, v)),
        travel_time=(("vessel", "to_port", "time"), rng.integers(1, 3, (v, p, 4))),
    )


def test_awkward_names_are_kept_and_stay_text(tmp_path):
    assert_kept(random_instance(AWKWARD, AWKWARD[:3], 0), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert "\n'=1+1" in (tmp_path / "fleet" / "ports.csv").read_text("utf-8")


names = st.lists(st.sampled_from(AWKWARD), min_size=2, max_size=3, unique=True)


@settings(max_examples=4, phases=[Phase.generate])
@given(names, names, st.integers(0, 99))
def test_random_instances_are_kept(tmp_path_factory, ports, vessels, seed):
    assert_kept(random_instance(ports, vessels, seed), tmp_path_factory.mktemp("random"))


def test_a_name_that_would_change_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot keep the name ' Oslo'"):
        mirp.convert(random_instance([" Oslo", "Bergen"], ["A"], 0), tmp_path / "fleet.xlsx")
    assert not any(tmp_path.iterdir())


def test_an_unknown_suffix_does_not_become_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"cannot be written as \.json"):
        mirp.convert(SAMPLE, tmp_path / "fleet.json")


def test_a_starter_has_few_columns_and_explains_the_others(tmp_path):
    write_template("general", tmp_path / "fleet.xlsx")
    write_template("general", tmp_path / "fleet.yaml")
    instance = mirp.load(tmp_path / "fleet.xlsx")
    assert (instance.sizes["vessel"], instance.sizes["port"]) == (2, 5)
    assert fingerprint(mirp.load(tmp_path / "fleet.yaml")) == fingerprint(instance)
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    assert max(sheet.max_column for sheet in book) < 10
    explained = {row[0] for row in book["settings"].values} | {
        row[1] for row in book["help"].values
    }
    assert explained >= {FIELDS[name].heading for name in get_problem("general").fields}


@pytest.mark.parametrize("problem", [name for name in PROBLEMS if name != "general"])
def test_a_template_has_no_legs_to_go_stale_and_every_column_explained(tmp_path, problem, caplog):
    rules, found = get_problem(problem), set()
    for target in TARGETS:
        write_template(problem, tmp_path / target)
        instance = mirp.load(tmp_path / target)
        found.add(fingerprint(instance))
    assert len(found) == 1 and not caplog.text
    assert not any("to_port" in values.dims for values in instance.values())
    book = openpyxl.load_workbook(tmp_path / "fleet.xlsx")
    explained = {name for name, _, note in book["settings"].values if note}
    explained |= {cell.value for sheet in book for cell in sheet[1] if cell.comment}
    assert explained >= rules.fields.keys()
