"""What tables mean, and that they mean the same however they were saved."""

import csv
import io
import re
import unicodedata
import zipfile

import openpyxl
import pytest
from formats.tables.editing import SAMPLE, faults_of, sample_with

import mirp_linopy as mirp
from mirp_linopy.core.instance import fingerprint


@pytest.fixture(scope="module")
def sample():
    return mirp.load(SAMPLE)


def test_names_dates_and_flags(sample):
    assert sample.port.values.tolist() == ["São Sebastião", "NA", "Málaga"]
    assert sample.vessel.values.tolist() == ["Étoile", "007", "Nordic Star"]
    assert sample.start_time.values.tolist() == [0, 3, 1]
    assert sample.optional.values.tolist() == [0, 1, 1]


def test_a_vessel_wins_over_its_class_and_that_over_a_blank(sample):
    leg = sample.sel(port="São Sebastião", to_port="NA")
    assert leg.travel_time.values.tolist() == [3, 2, 4]
    assert leg.travel_cost.values.tolist() == [1750.25, 1750.25, 2000]


def test_changes_lie_over_the_usual_value(sample):
    assert sample.rate.sel(port="NA").values.tolist() == [800.5] * 5 + [1200] * 5 + [800.5] * 10
    assert sample.rate.sel(port="Málaga").values.tolist() == [650] * 15 + [700] * 5
    assert sample.berths.sel(port="São Sebastião").values.tolist() == [2, 2, 0] + [2] * 17


def test_open_ranges_last_until_the_next(tmp_path, caplog):
    changes = "port,from,period,rate\nNA,10,,3\nNA,5,,2\nNA,,12,9\nNA,,25,7\n"
    rate = mirp.load(sample_with(tmp_path, changes=changes)).rate.sel(port="NA")
    assert rate.values.tolist() == [800.5] * 5 + [2] * 5 + [3, 3, 9] + [3] * 7
    assert "row 5: reaches outside periods 0 to 19" in caplog.text


def cells(change, separator=","):
    def resave(text):
        out = io.StringIO()
        rows = ([change(cell) for cell in row] for row in csv.reader(io.StringIO(text)))
        csv.writer(out, delimiter=separator).writerows(rows)
        return out.getvalue()

    return resave


def grouped(marks):
    def spell(cell):
        if not re.fullmatch(r"[1-9][\d.]*|0\.\d+", cell):
            return cell
        return f"{float(cell):,}".removesuffix(".0").translate(str.maketrans(",.", marks))

    return spell


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: cells(str, "\t")(text).encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "German": cells(grouped(".,"), ";"),
    "French": cells(grouped("\xa0,"), ";"),
    "thousands": cells(grouped(",.")),
    "stray spaces": cells(" {} ".format),
    "headings": header(lambda line: line.replace("_", " ").title()),
    "title": lambda text: f"Fleet plan, spring\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "own column": header("{},# checked by".format),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "dotted dates": lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", text),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_of_saving_changes_nothing(tmp_path, sample, way):
    files = {file.stem: SAVED[way](file.read_text("utf-8")) for file in SAMPLE.iterdir()}
    assert fingerprint(mirp.load(sample_with(tmp_path, **files))) == fingerprint(sample)


def test_other_files_in_a_folder(tmp_path, sample, caplog):
    folder = sample_with(tmp_path, contacts="who,phone\nagent,1\n")
    (folder / "README.md").write_text("About this fleet.")
    (folder / "._ports.csv").write_bytes(b"\0\5\26\7")
    assert fingerprint(mirp.load(folder)) == fingerprint(sample)
    assert "contacts.csv: is not one of the tables" in caplog.text


def test_a_class_spelt_in_two_ways_gets_a_note(tmp_path, caplog):
    mirp.load(sample_with(tmp_path, vessels=("007,Handy", "007,HANDY")))
    assert '"Handy" and "HANDY" are taken as different' in caplog.text


@pytest.fixture
def book(tmp_path, sample):
    mirp.convert(sample, tmp_path / "fleet.xlsx")
    return openpyxl.load_workbook(tmp_path / "fleet.xlsx")


def test_a_merged_key_is_not_taken_for_all(tmp_path, book):
    del book["changes"]
    changes = book.create_sheet("Changes")
    for row in (["port", "from", "rate"], ["NA", 0, 1], [None, 10, 2]):
        changes.append(row)
    changes.merge_cells("A2:A3")
    book.save(tmp_path / "fleet.xlsx")
    assert mirp.load(tmp_path / "fleet.xlsx").rate.isel(time=10).values.tolist()[:2] == [1500, 2]


def test_a_formula_counts_by_its_computed_value(tmp_path, book):
    book["vessels"]["C2"] = "=3*7000"
    book.save(tmp_path / "typed.xlsx")
    (fault,) = faults_of(tmp_path / "typed.xlsx")
    assert 'sheet "vessels", row 2, column C: capacity is a formula that was never' in fault

    with (
        zipfile.ZipFile(tmp_path / "typed.xlsx") as typed,
        zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as computed,
    ):
        for name in typed.namelist():
            part = re.sub(rb"</f><v ?/>|</f><v></v>", b"</f><v>21000</v>", typed.read(name))
            computed.writestr(name, part)
    assert mirp.load(tmp_path / "computed.xlsx").capacity.values[0] == 21000


def test_yaml_keeps_names_and_merges_anchors(tmp_path):
    (tmp_path / "fleet.yml").write_text(
        "settings: {problem: Split Cargo, horizon: 9, travel_time: 2, max_stock: 50}\n"
        "ports: [{port: NO, role: Loading}, {port: 010, role: discharging}]\n"
        "vessels:\n"
        "  - &sister {vessel: 1e3, capacity: 10, start_port: no}\n"
        "  - {<<: *sister, vessel: '1:30'}\n"
    )
    instance = mirp.load(tmp_path / "fleet.yml")
    assert instance.port.values.tolist() == ["NO", "010"]
    assert instance.start_port.to_series().to_dict() == {"1e3": "NO", "1:30": "NO"}
    assert instance.attrs == {"name": "fleet", "problem": "split-cargo"}
