"""MIRPLib's data-only folders, read and written."""

import re
import shutil

import numpy as np
import pytest

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import fingerprint

REAL = [
    ("group1/LR2_22_DR3_333_VC4_V14a", "split-cargo"),  # Saved from a spreadsheet.
    ("group1/LR2_11_DR2_33_VC4_V11a", "split-cargo"),  # Miscounts its classes.
    ("group2/LR1_DR03_VC03_V10b", "full-cargo"),
    ("group2/LR1_DR08_VC10_V40a", "full-cargo"),  # Has no coordinates.
]


@pytest.fixture(scope="module")
def instance():
    return mirp.generate("split-cargo", seed=1, horizon=30)


@pytest.fixture(scope="module")
def written(tmp_path_factory, instance):
    mirp.convert(instance, folder := tmp_path_factory.mktemp("library") / "V6", format="mirplib")
    return folder


@pytest.fixture
def folder(tmp_path, written):
    return shutil.copytree(written, tmp_path / "my copy")


def words(file):
    """A file's words and numbers, without its legend."""
    lines = [line for line in file.read_text().splitlines() if "=" not in line]
    return [float(w) if re.fullmatch(r"[\d.]+", w) else w for w in " ".join(lines).split()]


@pytest.mark.parametrize(("name", "problem"), REAL)
def test_the_library_is_kept_through_a_workbook(tmp_path, mirplib, name, problem):
    original = mirp.load(mirplib / name)
    assert original.attrs["problem"] == problem
    assert ("distance" in original) == ("DR08" in name)
    mirp.convert(original, tmp_path / "fleet.xlsx")
    again = mirp.load(tmp_path / "fleet.xlsx")
    assert fingerprint(again) == fingerprint(original)
    mirp.convert(again, tmp_path / "copy", format="mirplib")
    differing = {
        file.name
        for file in (tmp_path / "copy").iterdir()
        if words(file) != words(mirplib / name / file.name)
    }
    assert differing == ({"metadata.txt"} if "V11a" in name else set())


def test_a_workbook_gives_the_same_model_file(tmp_path, mirplib):
    source = mirplib / "group1" / "LR1_1_DR1_3_VC1_V7a"
    mirp.convert(source, tmp_path / "fleet.xlsx")
    mirp.export(source, tmp_path / "direct.mps", horizon=45)
    mirp.export(tmp_path / "fleet.xlsx", tmp_path / "converted.mps", horizon=45)
    assert (tmp_path / "converted.mps").read_bytes() == (tmp_path / "direct.mps").read_bytes()


def test_group_2_loads_without_a_warning(mirplib, caplog):
    mirp.build(mirplib / "group2" / "LR1_DR02_VC01_V6a", horizon=20)
    assert not caplog.records


@pytest.mark.parametrize("problem", ["split-cargo", "full-cargo"])
def test_generated_instances_are_kept(tmp_path, problem):
    instance = mirp.generate(problem, seed=2).assign(start_date="2027-01-31", attempt_cost=0.5)
    mirp.convert(instance, tmp_path / "copy", format="mirplib")
    assert fingerprint(mirp.load(tmp_path / "copy")) == fingerprint(instance)


SAVED = {
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: re.sub(" +", "\t", text).encode("utf-16"),
    "commas": lambda text: re.sub(" +", ",", text).replace("\n", ",,\n").encode(),
    "semicolons": lambda text: re.sub(" +", ";", text).replace(".", ",").encode(),
    "title": lambda text: ("Our copy\n\n" + text.replace("\n", " \n\n")).encode(),
    "capitals": lambda text: re.sub(r"(?m)^\w+ ", lambda key: key[0].upper(), text).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(folder, instance, way):
    for file in folder.iterdir():
        file.write_bytes(SAVED[way](file.read_text()))
    assert fingerprint(mirp.load(folder)) == fingerprint(instance)


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("vessel_data.txt", r"(initialPort +)\w+", r"\1Atlantis", "line 6: start_port"),
        ("vessel_data.txt", r"(vesselClass +)0", r"\g<1>7", "line 3: vesselClass 7 is not in"),
        ("vessel_data.txt", r"(index +)5", r"\g<1>6", "index is 6 where 5 is due"),
        ("vessel_class_data.txt", r"(capacity +)", r"\1-", "line 3: capacity of vessel"),
        ("vessel_class_data.txt", r"(capacity +)\d+", r"\1big", 'line 3: capacity "big" is not'),
        ("vessel_class_data.txt", "avgSpeedInKnots", "avgSpeed", 'mean "avgSpeedInKnots"'),
        ("loading_port_data.txt", r"(initialInventory +)", r"\g<1>99", "line 12: opening_stock"),
        ("loading_port_data.txt", r"(production +)\d+", r"\1", "29 values, but numPeriods is 30"),
        ("metadata.txt", r"(numDischargePorts +)3", r"\g<1>4", "line 6: numDischargePorts is 4"),
        ("metadata.txt", r"(numPeriods +)30", r"\g<1>1000000", "line 1: 1,000,000 periods"),
        ("travelTimes.txt", r"\n *2 .*", "", "line 6: should be the number 2"),
    ],
)
def test_a_fault_is_told_with_its_line(folder, file, old, new, words):
    (folder / file).write_text(re.sub(old, new, (folder / file).read_text(), count=1))
    with pytest.raises(InputError) as caught:
        mirp.load(folder)
    assert caught.value.lines[0].startswith(str(folder / file))
    assert words in caught.value.lines[0]


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9])
def test_any_file_cut_short_is_named(tmp_path, capsys, folder, share):
    for file in set(folder.iterdir()) - {folder / "extras.txt", folder / "distances.txt"}:
        whole = file.read_bytes()
        file.write_bytes(whole[: int(len(whole) * share)])
        assert main(["convert", str(folder), str(tmp_path / "out.nc")]) == 2
        assert file.name in capsys.readouterr().err
        file.write_bytes(whole)
    assert not (tmp_path / "out.nc").exists()


def test_a_left_over_file_of_distances_is_passed_over(folder, caplog):
    expected = fingerprint(mirp.load(folder))
    (folder / "distances.txt").write_text(" 0 1\n0 0 900\n1 900 0\n")
    assert fingerprint(mirp.load(folder)) == expected
    assert "distances.txt: does not fit these ports" in caplog.text


def test_units_and_thousands_are_treated_as_in_tables(folder, caplog):
    file = folder / "vessel_class_data.txt"
    text = re.sub(r"(avgSpeedInKnots) .*", r"\1 55.56 km/h", file.read_text())
    file.write_text(re.sub(r"(capacity) .*", r"\1 300.000", text))
    assert (mirp.load(folder).speed == 30).all()
    assert 'capacity "300.000" was read as 300. If "." is a thousands separator' in caplog.text
    assert "at a speed of 30 knots takes" in caplog.text


def test_faults_of_several_files_come_at_once(folder):
    for name, old, new in (
        ("metadata", "hoursPerPeriod", "hoursPerPeriod x"),
        ("travelTimes", " 8", " y"),
        ("vessel_class_data", " 300", " -300"),
    ):
        file = folder / f"{name}.txt"
        file.write_text(file.read_text().replace(old, new))
    with pytest.raises(
        InputError, match=r"(?s)metadata\.txt, line.*travelTimes\.txt, line.*is below 0"
    ):
        mirp.load(folder)


def test_a_missing_file(folder):
    (folder / "travelTimes.txt").unlink()
    with pytest.raises(InputError, match=r"travelTimes\.txt: is missing"):
        mirp.load(folder)


def test_a_horizon_longer_than_the_rates(folder):
    with pytest.raises(InputError, match="horizon 31 is longer than the 30 periods"):
        mirp.load(folder, horizon=31)


def test_listed_distances_count_only_without_coordinates(folder):
    file = folder / "loading_port_data.txt"
    file.write_text(re.sub(r"[xy]_coordinate.*\n", "", file.read_text()))
    given = mirp.load(folder).distance.notnull().values
    assert given[0].all()
    assert not np.triu(given[1:, 1:], 1).any()


def test_a_summary_is_refused_with_the_reason(tmp_path):
    (tmp_path / "LR1_DR02_VC01_V6a.txt").write_text("numPeriods 360\n")
    with pytest.raises(InputError, match="only the rates of period 0"):
        mirp.load(tmp_path / "LR1_DR02_VC01_V6a.txt")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda i: i.assign(min_stock=1.0), "this min_stock, as it has no key"),
        (lambda i: i.assign(port_fee=i.port_fee + i.capacity), "one value for each port"),
        (lambda i: i.assign(spot_limit=7.0), "this spot_limit"),
        (lambda i: i.assign(travel_cost=7.0), "this travel_cost"),
        (lambda i: i.assign(vessel_class="one"), "this capacity"),
        (lambda i: i.assign_coords(vessel=[f"Ship {n}" for n in range(6)]), 'name "Ship 0"'),
        (lambda i: i.isel(port=[3, 2, 1, 0], to_port=[3, 2, 1, 0]), "loading ports, then"),
        (lambda i: mirp.generate("multiproduct"), "holds only split-cargo and full-cargo"),
    ],
)
def test_what_the_layout_cannot_hold_is_refused(tmp_path, instance, change, words):
    with pytest.raises(InputError, match=words):
        mirp.convert(change(instance), tmp_path / "copy", format="mirplib")
    assert not any(tmp_path.iterdir())
