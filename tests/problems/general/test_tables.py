"""The tables speeds and commitments, and contradictions at their cells."""

import shutil
from math import nan

import netCDF4
import pytest
from formats.tables.editing import faults_of, sample_with
from problems.general.shuttle import SPEEDS, shuttle

import mirp_linopy as mirp
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.problems.general import PROBLEM
from mirp_linopy.study.workspace import shipped

TANKERS = shipped("instances/tankers-small")
BARRED = "vessel,port,allowed\nVessel 3,Devonport,no\n"


def tankers_with(tmp_path, **changes):
    """Each change is a table's new text, or a pair (old, new) for the first place that has old."""
    folder = shutil.copytree(TANKERS, tmp_path / "fleet")
    for table, change in changes.items():
        file = folder / f"{table}.csv"
        text = change if isinstance(change, str) else file.read_text("utf-8").replace(*change, 1)
        file.write_text(text, "utf-8")
    return folder


@pytest.fixture(scope="module")
def tankers():
    return mirp.load(TANKERS)


def test_dates_modes_and_blanks_are_read(tankers):
    full = PROBLEM.complete(tankers)
    assert full.earliest.values.tolist() == [12, 7, 10]
    assert full.deadline.values.tolist() == [16, 10, 13]
    assert full.commitment_vessel.values.tolist() == ["Vessel 3", "", ""]
    assert full["empty"].values.tolist() == [True, False, False]
    assert full.ballast_speed.sel(vessel="Vessel 2").values.tolist() == [10, 12, 13]
    assert (full.role.sel(port="Devonport") == "none").all()


@pytest.mark.parametrize("target", ["fleet.xlsx", "fleet.yaml", "fleet", "fleet.nc"])
def test_every_format_keeps_every_value(tankers, tmp_path, target):
    mirp.convert(tankers, tmp_path / target)
    assert fingerprint(mirp.load(tmp_path / target)) == fingerprint(tankers)


def test_only_a_file_that_needs_it_has_format_version_2(tankers, tmp_path):
    old = mirp.generate("time-windows")
    for instance, version in ((old, 1), (old.assign(hire_rate=1.0), 2), (tankers, 2)):
        mirp.convert(instance, tmp_path / "instance.nc")
        with netCDF4.Dataset(tmp_path / "instance.nc") as file:
            assert file.format_version == version


def test_a_row_of_speeds_may_serve_all_vessels_or_have_no_mode(tmp_path):
    speeds = "vessel,speed,fuel_laden\n,11,20\nVessel 2,12,25\n"
    instance = mirp.load(tankers_with(tmp_path, speeds=speeds))
    assert PROBLEM.complete(instance).mode_speed.values.tolist() == [[11], [12], [11]]
    mirp.convert(instance, tmp_path / "again.yaml")
    assert fingerprint(mirp.load(tmp_path / "again.yaml")) == fingerprint(instance)


def test_a_shorter_horizon_leaves_out_what_may_come_after_it(tankers, caplog):
    assert mirp.load(tankers, horizon=10).commitment.values.tolist() == ["nomination 1"]
    assert '"docking" may end after the horizon' in caplog.text
    assert PROBLEM.complete(mirp.load(tankers, horizon=5)).sizes["commitment"] == 0


def test_an_instance_of_time_windows_keeps_its_plan_and_cost(pytestconfig):
    plan = mirp.load_plan(pytestconfig.rootpath / "tests/files/version-1/time-windows.nc")
    verdict = mirp.check(plan.instance, plan.calls, problem="general")
    assert verdict.feasible and verdict.objective == pytest.approx(plan.objective)


def test_a_sheet_of_notes_still_does_not_stop_an_earlier_problem(tmp_path, caplog):
    mirp.load(sample_with(tmp_path, commitments="customer,latest\nAcme,ask Kim\n"))
    assert "commitments.csv: is not one of the tables, and was not read" in caplog.text


# The table changed, the change, and the cell and the words of the one fault.
FAULTS = [
    (
        "vessel_ports",
        BARRED,
        "commitments.csv, row 2, column C",
        'vessel "Vessel 3" is not allowed',
    ),
    ("commitments", ("Devonport", "Devonprt"), "row 2, column C", 'Did you mean "Devonport"'),
    (
        "commitments",
        ("Devonport", ""),
        "row 2, column C",
        'port of commitment "docking" is missing',
    ),
    ("commitments", ("Vessel 3", "Vessel 9"), "row 2, column B", "is not a vessel"),
    ("commitments", ("nomination 2", "nomination 1"), "row 4, column A", "named twice"),
    ("commitments", ("2027-03-16", "2027-03-12"), "row 2, column E", "Swap them"),
    ("commitments", ("2027-03-16", "15.5"), "row 2, column E", "whole period"),
    ("commitments", ("2027-03-16", "2027-02-16"), "row 2, column E", "before the plan begins"),
    ("commitments", (",5,", ",19,"), "row 2, column F", "outlasts the horizon"),
    ("commitments", ("2300", "2600"), "row 3, column I", "above most (2550)"),
    ("commitments", ("2050,2250", "19000,"), "row 4, column I", "max_load (18100)"),
    ("commitments", ("petrol", ""), "row 3, column H", "Name the product"),
    ("commitments", ("Lyttelton", "Devonport"), "row 3, column H", "does not handle"),
    (
        "compartments",
        ("4680,,", "4680,5000,jet"),
        "row 2, column D",
        "above the compartment's 4680",
    ),
    ("compartments", ("4680,,", "4680,100,"), "row 2, column E", "Name the product"),
    ("speeds", ("eco,10,", "eco,,"), "row 2, column C", 'speed of vessel "Vessel 1", mode "eco"'),
    ("speeds", ("eco,10,", "eco,0,"), "row 2, column C", "below 0.001"),
    ("speeds", ("14.0", ""), "row 2, column D", "fuel or CO2 has a price"),
    ("stocks", ("6420,2940", "6420,7000"), "row 2, column H", "above max_stock (6420)"),
    ("stocks", ("650,36000,", "650,36000,5"), "row 2, column K", "use shortage_cost"),
    ("stocks", ("diesel,discharging", "diesel,"), "row 2, column C", "is missing"),
    (
        "holds",
        "vessel,product,opening_cargo\nVessel 1,jet,9\n",
        "row 2, column C",
        "compartment_cargo",
    ),
    ("holds", "vessel,boil_off\nVessel 1,9\n", "row 2, column B", "single product"),
    ("holds", "vessel,heel\nVessel 1,40000\n", "row 2, column B", "above capacity"),
]


@pytest.mark.parametrize(("table", "change", "cell", "words"), FAULTS)
def test_a_contradiction_is_one_fault_at_its_cell(tmp_path, table, change, cell, words):
    (line,) = faults_of(tankers_with(tmp_path, **{table: change}))
    assert (cell if ".csv" in cell else f"{table}.csv, {cell}") in line and words in line


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"opening_cargo": ("vessel", [101, 0])}, "is 101, above capacity"),
        ({"opening_cargo": ("vessel", [60, 0]), "product": ["oil", "gas"]}, "with 120 in all"),
        (SPEEDS | {"distance": nan, "travel_time": 1}, "the table speeds needs it"),
        ({"dedicated_to": ("vessel", ["", "oil"]), "compartment": ["fore"]}, "is missing or 0"),
    ],
)
def test_one_slip_is_one_fault(fields, words):
    (line,) = faults_of(shuttle(**fields))
    assert words in line


def test_a_commitment_need_not_name_the_only_product():
    booked = {"commitment": ["booked"], "commitment_port": "Town", "least": 50}
    assert PROBLEM.complete(mirp.load(shuttle(**booked))).commitment_product == "oil"


def test_a_price_may_be_negative_here_alone():
    instance = mirp.generate("time-windows").assign(price=-1.0)
    assert mirp.load(instance, problem="general").price == -1
    with pytest.raises(mirp.InputError, match="price is -1, which is below 0"):
        mirp.load(instance)
