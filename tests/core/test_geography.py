"""Distances as a planner meets them: the verb, the notes, `avoid`, scenarios and stored plans."""

import pandas as pd
import pytest

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.geography import avoided
from mirp_linopy.study.config import Change
from mirp_linopy.study.scenarios import apply_scenario

PORTS = pd.DataFrame(
    [("Hamburg", 53.54, 9.95), ("Rostock", 54.15, 12.1), ("Gdansk", 54.4, 18.67)],
    columns=["port", "latitude", "longitude"],
)
THROUGH_KIEL, ROUND_SKAGEN = pytest.approx(320, rel=0.05), pytest.approx(1050, rel=0.05)


def trade(ports=PORTS, **tables):
    return mirp.instance(
        problem="split-cargo",
        horizon=6,
        ports=ports,
        stocks={"port": list(ports.port), "role": ["loading", "discharging", "discharging"]},
        max_stock=100,
        vessels=[{"vessel": "Ada", "capacity": 50, "start_port": "Hamburg", "speed": 12}],
        **tables,
    )


def leg(port, to_port, **values):
    return {"port": port, "to_port": to_port, **values}


def km(source, **options):
    return mirp.distances(source, **options).distance.tolist()


def closing(instance, passages):
    return apply_scenario(instance, "closed", [Change(set="avoid", to=passages)])


def moved(**places):
    ports = PORTS.set_index("port")
    for name, place in places.items():
        ports.loc[name] = place
    return ports.reset_index()


def test_the_written_legs_serve_as_the_table_and_change_nothing(tmp_path, caplog):
    PORTS.to_csv(tmp_path / "ports.csv", index=False)
    assert main(["distances", str(tmp_path / "ports.csv"), "-o", str(tmp_path / "legs.csv")]) == 0
    assert "3 distances are estimated" in caplog.text
    legs = pd.read_csv(tmp_path / "legs.csv")
    assert legs.iloc[0].tolist() == ["Hamburg", "Rostock", THROUGH_KIEL]
    assert km(trade()) == legs.distance.tolist()
    caplog.clear()
    assert km(trade(legs=legs)) == legs.distance.tolist()
    assert caplog.text == ""


def test_given_distances_are_listed_as_given_and_each_way_if_they_differ(caplog):
    legs = [leg("Hamburg", "Rostock", distance=333), leg("Rostock", "Hamburg", distance=340)]
    table = mirp.distances(trade(legs=legs)).set_index(["port", "to_port"]).distance
    assert (len(table), table["Hamburg", "Rostock"], table["Rostock", "Hamburg"]) == (4, 333, 340)
    assert caplog.text.count("2 distances are estimated") == 1


def test_the_output_is_never_part_of_the_input(tmp_path):
    mirp.convert(trade(legs=[leg("Hamburg", "Rostock", distance=333)]), tmp_path / "trade")
    with pytest.raises(mirp.InputError, match="would be lost"):
        mirp.distances(tmp_path / "trade", tmp_path / "trade" / "legs.csv")
    with pytest.raises(mirp.InputError, match=r"End the name in \.csv"):
        mirp.distances(PORTS, tmp_path / "legs.xlsx")


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((18.67, 54.4), ["far from water", "swapped? Latitude 54.4 and longitude 18.67"]),
        ((4.05, 51.95), ["far from land", "swapped? Latitude 51.95 and longitude 4.05"]),
        ((41.0, 104.0), ["far from water", "lack a minus"]),
        ((51.45, 6.73), ["up a river"]),
    ],
)
def test_a_port_in_an_odd_place_is_flagged(caplog, place, words):
    trade(moved(Gdansk=place))
    (note,) = (message for message in caplog.messages if 'port "' in message)
    assert all(word in note for word in ['"Gdansk"', *words])


def test_an_oil_field_is_not_flagged(caplog):
    trade(moved(Gdansk=(56.55, 3.21)))
    assert 'port "' not in caplog.text


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Suez Canal; the Strait of Hormuz", {"suez", "hormuz"}),
        ("kiel and Bab el Mandeb", {"kiel", "bab-el-mandeb"}),
        ("Øresund,bosphorus great_belt", {"oresund", "bosporus", "great-belt"}),
        ("none", set()),
    ],
)
def test_passages_are_named_as_people_write_them(text, names):
    assert avoided(trade().assign(avoid=text)) == names


def test_an_unknown_passage_is_refused():
    with pytest.raises(mirp.InputError, match=r'avoid names "keil".* Did you mean "kiel"'):
        trade(avoid="suez, keil")


@pytest.mark.parametrize("name", ["trade.nc", "trade.yaml", "trade"])
def test_the_setting_avoid_is_stored_and_lengthens_the_way(tmp_path, name):
    mirp.convert(trade(avoid="kiel"), tmp_path / name)
    assert km(tmp_path / name)[0] == ROUND_SKAGEN
    assert km(tmp_path / name, avoid="")[0] == THROUGH_KIEL


def test_a_given_distance_that_defies_the_setting_stays_with_a_note(caplog):
    assert km(trade(avoid="kiel", legs=[leg("Hamburg", "Rostock", distance=333)]))[0] == 333
    assert "avoid does not change the distances that are given, such as 333 km" in caplog.text


def test_a_scenario_replaces_only_the_given_distances_that_led_through_the_canal():
    legs = [
        leg("Hamburg", "Rostock", distance=333),
        leg("Hamburg", "Gdansk", distance=1400),
        leg("Rostock", "Gdansk", distance=500),
    ]
    assert km(closing(trade(legs=legs), ["kiel", "suez"])) == [ROUND_SKAGEN, 1400, 500]


def test_a_scenario_whose_detour_a_given_time_would_hide_is_refused():
    with pytest.raises(mirp.InputError, match='"Hamburg" to "Rostock", whose travel_time'):
        closing(trade(legs=[leg("Hamburg", "Rostock", travel_time=1)]), "kiel")


def test_a_port_that_is_cut_off_is_named_once():
    with pytest.raises(mirp.InputError) as error:
        trade(moved(Gdansk=(26.2, 50.62)), avoid="hormuz")
    (line,) = error.value.lines
    assert 'port "Gdansk" has no way by sea to "Hamburg" without hormuz' in line


def test_a_stored_plan_keeps_its_distances(tmp_path, monkeypatch, caplog):
    instance, path = trade(cost_per_km=1), tmp_path / "plan.nc"
    calls = [
        {"vessel": "Ada", "port": port, "period": period, "quantity": 0}
        for port, period in (("Hamburg", 0), ("Rostock", 2))
    ]
    made = mirp.check(instance, calls, path)
    elsewhere = instance.assign(avoid="kiel")
    assert mirp.check(elsewhere, path).plan.instance.distance[0, 1] == ROUND_SKAGEN
    assert "was made with other distances" in caplog.text

    monkeypatch.delattr("mirp_linopy.core.geography.sea_tracks")
    assert km(path)[0] == THROUGH_KIEL
    assert mirp.check(path, path).costs == made.costs
