"""Tables as people keep them: each is read right, noted, or refused at its cause."""

from datetime import timedelta

import pandas as pd
import pytest
from formats.tables.editing import PLAIN, faults_of, plain_with

import mirp_linopy as mirp
from mirp_linopy.core.fields import FIELDS
from mirp_linopy.core.instance import fingerprint
from mirp_linopy.formats.tables import table
from mirp_linopy.formats.tables.books.number_formats import as_shown
from mirp_linopy.formats.tables.cells import Notation
from mirp_linopy.formats.tables.degrees import as_degrees
from mirp_linopy.formats.tables.labels import Calendar
from mirp_linopy.formats.tables.ports import holds_only_ports, read_ports
from mirp_linopy.formats.tables.template import write_template
from mirp_linopy.formats.tables.values import Values

MILES = ("926", "500", "1852", "1000", "1389", "750")
MATRIX = ",Oslo,Kiel,Riga\nOslo,0,926,1852\nKiel,926,0,1389\nRiga,1852,1389,0\n"


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return fingerprint(mirp.load(plain_with(tmp_path_factory.mktemp("plain"))))


def more(name, rows):
    return {name: PLAIN[name] + rows}


SAME = {
    "unit in a heading": {"legs": ("distance", "Distance [NM]", *MILES)},
    "unit in a cell": {"legs": ("926", "500 nm"), "vessels": (",13", ",312 nm/day")},
    "row of units": {"legs": ("distance\n", "distance\n,,nm\n", *MILES)},
    "unit of a setting": {"settings": ("horizon,12", "horizon (h),288")},
    "column of units": {"settings": ("value", "value,unit", "horizon,12", "horizon,288,h")},
    "one unit of cargo": {"vessels": ("capacity", "capacity_t"), "stocks": ("rate", "rate (t/d)")},
    "other names": {
        "vessels": ("vessel,", "Ship,"),
        "ports": ("port,", "name,"),
        "legs": ("port,to_port", "from_port,destination"),
    },
    "from and to": {"legs": ("port,to_port", "From,To")},
    "matrix": {"legs": MATRIX},
    "half a matrix in miles": {"legs": "nm;Kiel;Riga\nOslo;500;1000\nKiel;-;750\n"},
    "matrix under a title": {"legs": "In nautical miles\n,Kiel,Riga\nOslo,500,1000\nKiel,,750\n"},
    "index of pandas": {"ports": ",port,port_fee\n0,Oslo,500\n1,Kiel,700\n2,Riga,900\n"},
    "no last line break": {"stocks": PLAIN["stocks"].strip()},
}


@pytest.mark.parametrize("way", SAME)
def test_what_is_unambiguous_is_read_without_a_word(tmp_path, plain, caplog, way):
    assert fingerprint(mirp.load(plain_with(tmp_path, **SAME[way]))) == plain
    assert not caplog.text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (more("legs", ",,4167\n"), "legs.csv, row 5: is the total"),
        (more("ports", "Total,2100\n"), "ports.csv, row 5: is a total"),
        (more("vessels", ",35000,,12.75\n"), "vessels.csv, row 4: is the total"),
        (more("stocks", "Sum:,,3000,,\n") | more("ports", "Sum:,\n"), "stocks.csv, row 5: is a"),
        ({"legs": ("\nKiel", "\nOslo total,,2778\nKiel")}, "legs.csv, row 4: is the total"),
        ({"legs": None, "distances": MATRIX}, 'was read as the table "legs"'),
        ({"legs": ",Kiel,Riga,Total\nOslo,926,1852,2778\nKiel,0,1389,1389\n"}, "heads a total"),
        ({"vessels": ("capacity", "capacity (t)", "20000", "20 kt")}, "All cargo is now in t"),
        ({"legs": "Distances in nm\n" + PLAIN["legs"]}, "so distance is in km"),
    ],
)
def test_what_is_left_out_or_converted_gets_a_note(tmp_path, plain, caplog, change, words):
    assert fingerprint(mirp.load(plain_with(tmp_path, **change))) == plain
    assert words in caplog.text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"changes": "port,period,rate\nKiel,1,0\n,2,0\n"}, "row 3, column A: port is blank"),
        ({"changes": "port,from,berths\nKiel,0,2\nRiga,,0\n"}, "applies to all periods"),
        ({"vessels": ("20000", "20.000", "15000", "15.000")}, '"." is a thousands separator'),
        ({"ports": "port;port_fee\nOslo;1,500\nKiel;700\nRiga;900\n"}, '"," is a thousands'),
        ({"ports": ("port_fee", "port_fee,note", "500", "5,000")}, "5,000 is two cells"),
        ({"legs": PLAIN["legs"][:-3]}, "Check that it was not cut off"),
        (more("legs", "Oslo,,2778\n"), "distance is the sum of other rows, but was read"),
        ({"legs": ("distance", "distance,travel_time", "926", "926,9")}, "knots takes 1.6"),
        ({"changes": "port,from,rate\nKiel,2027-03-05 18:00,0\n"}, "falls inside period 4"),
        (
            {"vessels": ("speed", "speed,ballast_discount (%)", ",13", ",13,0.2")},
            "If it means 20 %",
        ),
    ],
)
def test_what_is_doubtful_gets_a_note(tmp_path, caplog, change, words):
    mirp.load(plain_with(tmp_path, **change))
    assert words in caplog.text


def test_a_row_of_defaults_and_a_port_called_total_are_data(tmp_path):
    tables = {name: text.replace("Riga", "Total") for name, text in PLAIN.items()}
    tables["legs"] = "port,to_port,distance\nOslo,Kiel,926\nOslo,Total,1852\n,,1000\n"
    tables["ports"] = tables["ports"].replace("900", "1200")
    distance = mirp.load(plain_with(tmp_path, **tables)).distance
    assert distance.sel(port="Kiel", to_port="Total") == 1000


def test_a_time_of_day_goes_with_its_date(tmp_path, caplog):
    vessels = ("speed", "speed,start_date,start_time", ",13", ",13,2 March 2027,6 pm")
    assert mirp.load(plain_with(tmp_path, vessels=vessels)).start_time.values[0] == 2
    assert "counts from the next, period 2" in caplog.text


@pytest.mark.parametrize(
    ("change", "place", "words"),
    [
        ({"legs": ("distance", "distance_miles")}, "legs.csv, row 1", "nautical or statute"),
        ({"legs": ("distance", "distanse (nm)")}, "legs.csv, row 1", 'mean "distance (nm)"?'),
        ({"legs": ("distance", "distance,unit")}, "legs.csv, row 1", "unit in its heading"),
        ({"stocks": ("max_stock", "tank_capacity")}, "stocks.csv, row 1", 'mean "max_stock"?'),
        (
            {"vessels": ("capacity", "payload_t")},
            "vessels.csv, row 1",
            '"capacity"? It is in units',
        ),
        ({"vessels": ("speed", "speed,draft")}, "vessels.csv, row 1", "can have: vessel, vessel_c"),
        ({"vessels": ("capacity", "capacity (kt)")}, "vessels.csv, row 2", "names no unit"),
        ({"ports": ("500", "$500", "700", "700 €")}, "ports.csv, row 3", "all money is in one"),
        ({"stocks": ("rate", "rate (t/month)")}, "stocks.csv, row 1", "no fixed number of days"),
        ({"stocks": ("60000", "60,000")}, "stocks.csv, row 2, column E", "thousands separator"),
        ({"stocks": ("port,", "prot,")}, "stocks.csv, row 1", 'Did you mean "port"'),
        ({"stocks": ("max_stock", "capacity")}, "stocks.csv, row 2", 'Did you mean "max_stock"'),
        ({"legs": ("distance", "distance_naut")}, "legs.csv, row 1", '"naut" is no known unit'),
        ({"legs": ("distance", "leagues")}, "legs.csv, row 1", "can have: vessel, port"),
        ({"stocks": ("15000", "40%")}, "stocks.csv, row 3", "a percentage"),
        ({"stocks": (",1000,", ",=30000/30,")}, "stocks.csv, row 3", "is a formula"),
        ({"stocks": (",40000", ",")}, "stocks.csv, row 3, column E", "max_stock of port"),
        ({"vessels": ("12.5", "")}, "vessels.csv, row 3, column D", 'speed of vessel "Bea" is mis'),
        (
            {"legs": None, "ports": "port,x,y\nOslo,0,0\nKiel,900,\nRiga,0,900\n"},
            "ports.csv, row 3, column C",
            'y of port "Kiel" is missing',
        ),
        ({"ports": ("port_fee", "port_fee,berths", "0\n", "0,\n", "700", "7,000")}, "row 3", "two"),
        ({"ports": PLAIN["ports"][:-7]}, "ports.csv, row 4", "ends in the middle"),
        ({"legs": ("Riga", "Rostock")}, "legs.csv, row 3", "It stands in 1 more"),
        ({"legs": MATRIX.replace(",Riga", ",Rigga")}, "legs.csv, row 1", 'Did you mean "Riga"'),
    ],
)
def test_a_fault_is_blamed_on_its_cause(tmp_path, change, place, words):
    (fault,) = faults_of(plain_with(tmp_path, **change))
    assert place in fault.partition(": ")[0] and words in fault


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"legs": ("Oslo,Riga,1852\n", "")}, "travel_time of"),
        ({"settings": ("horizon,12\n", "")}, "horizon is missing"),
        ({"stocks": ("Kiel", '"Kiel')}, "Close its quotes"),
    ],
)
def test_one_fault_hides_no_other(tmp_path, change, words):
    said = "".join(faults_of(plain_with(tmp_path, ports=("700", "-7"), **change)))
    assert words in said and "is -7, which is below 0" in said


def test_yaml_and_frames_are_read_alike(tmp_path, plain, caplog):
    folder = plain_with(tmp_path, legs=MATRIX, **more("ports", "Total,2100\n"))
    frames = {file.stem: pd.read_csv(file) for file in folder.iterdir()}
    frames["legs"] = pd.read_csv(folder / "legs.csv", index_col=0)
    assert fingerprint(mirp.instance(**frames)) == plain
    assert 'table "ports", row 3: is a total' in caplog.text

    mirp.convert(frames, file := tmp_path / "fleet.yaml")
    text = file.read_text("utf-8").partition("\nlegs:")[0]
    file.write_text(text + "\nlegs: {Oslo: {Kiel: 500 nm, Riga: 1852}, Kiel: {Riga: 1389}}")
    assert fingerprint(mirp.load(file)) == plain
    file.write_text(file.read_text().replace("20000", "20,000"))
    assert "20,000 ends the value" in faults_of(file)[0]


def test_a_long_table_is_tried_by_its_beginning(tmp_path, plain, monkeypatch):
    monkeypatch.setattr(table, "FIRST_CELLS", 2_000)
    folder = plain_with(tmp_path, **more("legs", "Oslo,Kiel,926\n" * 700))
    assert fingerprint(mirp.load(folder)) == plain
    # The open quote at the end would be the fault, if reading got that far.
    for rows in ("Oslo,Kiel,far\n" * 700, "Oslo,Kiel,-1\n" * 700):
        first, *_ = faults_of(plain_with(tmp_path, **more("legs", rows + '"')))
        assert "reading stopped after 500 faults" in first
    ports = "".join(f"P{number},1\n" for number in range(1_100))
    (fault,) = faults_of(plain_with(tmp_path, **more("ports", ports + '"')))
    assert "at least 1,000 ports are more than the limit of 200" in fault


def test_a_long_yaml_list_is_skipped_to_the_next_table(tmp_path, plain, monkeypatch):
    monkeypatch.setattr(table, "FIRST_CELLS", 2_000)
    mirp.convert(plain_with(tmp_path), file := tmp_path / "fleet.yaml")
    rest = file.read_text("utf-8")
    file.write_text("legs:\n" + "- {port: Oslo, to_port: Kiel, distance: 926}\n" * 900 + rest)
    assert fingerprint(mirp.load(file)) == plain
    file.write_text(
        "legs:\n" + "- {port: Oslo, to_port: Kil, distance: 1}\n" * 900 + "- [\n" + rest
    )
    assert 'line 2: to_port "Kil" is not a port' in faults_of(file)[1]


def test_a_renamed_port_that_keeps_the_templates_position_gets_a_note(tmp_path, caplog):
    write_template("time-windows", file := tmp_path / "fleet.yaml")
    file.write_text(file.read_text("utf-8").replace("Port_1", "Kiel"), "utf-8")
    mirp.load(file)
    assert 'x of port "Kiel" is still that of the template\'s "Port_1"' in caplog.text


def test_a_table_of_ports_alone(tmp_path):
    file = tmp_path / "terminals.csv"
    file.write_text("Name;Country;Lat;Lon (°W)\nLisbon;PT;38°42'N;9,2\nTotal;;;\n", "utf-8")
    assert holds_only_ports(file) and not holds_only_ports(plain_with(tmp_path))
    ports = read_ports(file).to_dataframe().reset_index()
    assert ports[["port", "latitude", "longitude"]].to_numpy().tolist() == [["Lisbon", 38.7, -9.2]]
    with pytest.raises(mirp.InputError, match=r"(?s)swap it with longitude.*named twice"):
        read_ports(pd.DataFrame({"port": ["A", "A"], "lat": [119.4, 0], "lng": [-5.1, 0]}))


HALF = ",Kiel,Riga\nOslo,500,1000\nKiel,,750\n"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"legs": HALF + "All in nautical miles\n"}, ""),
        ({"legs": "Seemeilen" + MATRIX}, "so the matrix is in km"),
        ({"legs": ("distance", "distance,note", "926", "926,nm")}, "so distance is in km"),
        ({"vessels": "Speeds in km/h\n" + PLAIN["vessels"]}, "so speed is in knots"),
        ({"stocks": "In kt\n" + PLAIN["stocks"]}, "so max_stock is in units"),
        (more("ports", "All ports,2100\n"), "is the total"),
        (more("vessels", "2 ships,35000,,\n"), "is the total"),
        (more("stocks", ",Total,3000,52000,130000\n"), "is the total"),
        ({"legs": ("\nOslo,Riga", "\nOslo total,,926\nOslo,Riga")}, "is the total"),
    ],
)
def test_words_beside_the_data_are_heeded(tmp_path, plain, caplog, change, words):
    assert fingerprint(mirp.load(plain_with(tmp_path, **change))) == plain
    assert words in caplog.text if words else not caplog.text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"legs": ("distance", "nm_distance")}, 'mean "distance (nm)"'),
        ({"legs": ("distance", "miles_distance")}, 'mean "distance (miles)"'),
        ({"legs": ("distance", "distance,travel_hrs")}, "This table can have"),
        ({"ports": ("port_fee", "west_longitude")}, 'mean "longitude (west)"'),
        ({"vessels": ("speed", "speed,cost_per_day")}, "This table can have"),
        (more("settings", "period_days,1\n"), 'mean "period_hours (days)"'),
        ({"legs": ("distance", "distance,distance_nm")}, "Join them"),
        ({"legs": "In km (from nautical miles)\n" + MATRIX}, "Name only the unit"),
        ({"vessels": ("speed", "speed,start_time", ",13", ",13,20270302")}, "looks like a date"),
    ],
)
def test_no_mend_loses_a_unit(tmp_path, change, words):
    assert words in faults_of(plain_with(tmp_path, **change))[0]


def test_a_matrix_from_some_ports_to_others_is_found_by_another_name(tmp_path):
    legs = {"legs": None, "distances": ",Kiel,Riga\nOslo,926,1852\n"}
    legs["ports"] = "port,x,y\nOslo,0,0\nKiel,500,0\nRiga,0,500\n"
    assert mirp.load(plain_with(tmp_path, **legs)).distance.max() == 1852


def test_no_hemisphere_is_lost():
    ports = pd.DataFrame({"port": ["Lisbon"], "lat": 38.7, "lon": 9.2, "E/W": "W"})
    with pytest.raises(mirp.InputError, match="hemisphere of the longitude"):
        read_ports(ports)
    assert read_ports(ports.assign(lon=-9.2)).longitude == -9.2
    assert as_degrees("longitude", as_shown(timedelta(hours=9.2), '[h]°mm"W"')) == -9.2


@pytest.mark.parametrize("unit", ["Mt", "Mt/d"])
def test_an_unclear_tonne_in_a_number_format_keeps_the_number(caplog, unit):
    cell = as_shown(1500, f'0" {unit}"')
    assert Values(Calendar("", 24)).read(FIELDS["rate"], cell, Notation(), str) == 1500
    assert f'shows "{unit}"' in caplog.text
