"""Bad tables get clear messages, all at once, and oversized ones are refused."""

import zipfile

import pytest
from formats.tables.editing import SAMPLE, faults_of, sample_with

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.limits import MOST_BYTES


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"vessels": ("capacity", "capcity")}, "row 1, column C", 'Did you mean "capacity"'),
        ({"vessels": ("12500", "-1")}, "row 4, column C", "below 0"),
        ({"vessels": ("12500", "")}, "row 4, column C", "is missing"),
        ({"vessels": ("12500,São Sebastião", "1,Malaga")}, "row 4, column D", 'mean "Málaga"'),
        ({"vessels": ("Nordic Star", "007")}, "row 4, column A", "named twice"),
        ({"vessels": ("Nordic Star", "")}, "row 4, column A", "is blank"),
        ({"vessels": ("1,yes", "1,maybe")}, "row 4, column F", "neither yes nor no"),
        ({"vessels": ("2027-01-08", "46395")}, "row 3, column E", "date that lost its format"),
        ({"stocks": ("12000", "45000")}, "row 3, column D", "above max_stock"),
        ({"stocks": ("40000", "lots")}, "row 3, column E", "not a number"),
        ({"stocks": ("5.25", "5,25")}, "row 3, column G", "no heading"),
        ({"stocks": ("15000,35000,5.5\n", "150")}, "stocks.csv, row 4", "ends in the middle"),
        ({"stocks": ("NA,", '"NA,')}, "stocks.csv, row 3", "Close its quotes"),
        ({"legs": ("007,", "Handy,")}, "row 4, column D", "is 2 here but 3 at"),
        ({"changes": "port,from,to,rate\nNA,5,4,1\n"}, "row 2, column C", "before from"),
        ({"changes": "port,from,rate\nNA,1.5,1\n"}, "row 2, column B", "not a whole number"),
        ({"changes": "port,from,opening_stock\nNA,1,1\n"}, "column C", "cannot vary by time"),
        ({"changes": "port,from,to,min_stock\nNA,0,9,1\n"}, "column D", "not for period 10"),
        ({"changes": ""}, "changes.csv", "is empty"),
        ({"demand": "port,rate\nNA,1\n"}, "demand.csv", "not one of the tables"),
        ({"settings": ("split-cargo", "split")}, "row 3, column B", 'mean "split-cargo"'),
        ({"settings": ("horizon,20\n", "")}, "settings.csv", "horizon is missing"),
        ({"settings": ("horizon,20", "horizon,1000000")}, "row 4, column B", "limit of 5,000"),
        ({"settings": ("spot_discount", "spot_discont")}, "row 6, column A", "spot_discount"),
    ],
)
def test_one_slip_gets_one_message(tmp_path, change, place, words):
    (fault,) = faults_of(sample_with(tmp_path, **change))
    assert f"{place}: " in fault
    assert words in fault


def test_all_faults_come_at_once(tmp_path):
    folder = sample_with(
        tmp_path,
        ports=("berths", "births"),
        stocks=("800.5,12000", "n/a,45000"),
        vessels=("12500", "-1"),
        legs=("007,São Sebastião", "007,Santos"),
    )
    places = {fault.removeprefix(f"{folder}/").split(":")[0] for fault in faults_of(folder)}
    assert places == {
        "ports.csv, row 1, column B",
        "stocks.csv, row 3, column C",
        "stocks.csv, row 3, column D",
        "vessels.csv, row 4, column C",
        "legs.csv, row 4, column B",
    }


def test_a_fault_in_yaml_has_its_line(tmp_path):
    mirp.convert(SAMPLE, path := tmp_path / "fleet.yaml")
    text = path.read_text("utf-8").replace("capacity: 12500", "capacity: [1, 2]")
    path.write_text(text, "utf-8")
    line = text[: text.index("[1, 2]")].count("\n") + 1
    (fault,) = faults_of(path)
    assert f'table "vessels", line {line}: capacity holds a list' in fault


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("fleet.xlsx", b"PK\3\4 cut", "is damaged"),
        ("fleet.xls", b"old", "Save it as .xlsx"),
        ("ports.csv", b"port", "Give the folder"),
        ("fleet.yaml", b"ports: [", "is not YAML"),
        ("fleet.yaml", b"just words", "holds no tables"),
        ("fleet.yaml", b"ports: [Oslo]", "is not a row"),
        ("fleet.yaml", b"settings: {horizon: 1, horizon: 2}", "given twice"),
        ("fleet.yaml", b"ports: &a [*a]", "expands to more"),
        ("fleet.yaml", b"[" * 30 + b"]" * 30, "expands to more"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_leave_no_output(tmp_path, capsys, name, content, words):
    (tmp_path / name).write_bytes(content)
    assert main(["convert", str(tmp_path / name), str(tmp_path / "out.nc")]) == 2
    assert words in capsys.readouterr().err
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_yaml_aliases_that_multiply(tmp_path):
    levels = [f"l{n + 1}: &l{n + 1} [{', '.join([f'*l{n}'] * 9)}]" for n in range(12)]
    (tmp_path / "fleet.yaml").write_text("\n".join(["l0: &l0 [a]", *levels]))
    assert "expands to more than the limit" in faults_of(tmp_path / "fleet.yaml")[0]


def test_a_workbook_that_unpacks_hugely(tmp_path):
    with zipfile.ZipFile(
        tmp_path / "fleet.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as file:
        file.writestr("xl/sharedStrings.xml", bytes(MOST_BYTES + 1))
    assert "unpacks to 100,000,001 bytes" in faults_of(tmp_path / "fleet.xlsx")[0]


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "fleet.yaml").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    assert "larger than the limit" in faults_of(tmp_path / "fleet.yaml")[0]


def test_too_many_ports(tmp_path):
    ports = "\n".join(["port", *map(str, range(201))])
    assert "201 ports are more than the limit" in faults_of(sample_with(tmp_path, ports=ports))[0]
