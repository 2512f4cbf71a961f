"""A config means what was typed, whatever YAML 1.1 would make of it."""

import pytest

from mirp_linopy import InputError
from mirp_linopy.study.config_files import read_config

ENTRY = "instances: {path: fleet.xlsx}\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def config_of(text, *arguments, merged=None, encoding="utf-8"):
        (tmp_path / "c.yaml").write_text(ENTRY + text, encoding)
        return read_config(["c.yaml"], arguments, merged)[0]

    return config_of


def test_numbers_are_decimal(read):
    config = read("horizons: [030, 045, null]\niterations: 1e6\ngap: 1%\ntime_limit: 1:00:30")
    assert config.horizons == (30, 45, None)
    assert (config.iterations, config.gap, config.time_limit) == (10**6, 0.01, 3630)


@pytest.mark.parametrize("name", ["NO", "on", "007", "1.10", "6:00", "1e3", "2027-02-30", "Tromsø"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_names_stay_as_typed(read, name, encoding):
    text = (
        f"results: {name}\nscenarios:\n  {name}:\n    set: region\n    to: {name}\n    port: {name}"
    )
    config = read(text, encoding=encoding)
    (change,) = config.scenarios[name]
    assert (config.results, change.to, change.port) == (name, name, (name,))


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [("rate", "010", 10), ("allowed", "NO", False), ("max_load", ".inf", float("inf"))],
)
def test_a_value_gets_the_type_of_its_field(read, field, typed, value):
    assert read(f"scenarios: {{s: {{to: {typed}, set: {field}}}}}").scenarios["s"][0].to == value


def test_the_command_line_is_read_in_the_same_way(read):
    scenarios = "scenarios={NO: {set: berths, to: 0}}"
    config = read("seeds: 1", "results=2027.10", "horizons=[030, null]", "seeds=010", scenarios)
    assert (config.results, config.horizons, config.seeds) == ("2027.10", (30, None), (10,))
    assert config.scenarios["NO"][0].to == 0


def test_what_a_snakefile_changes_counts_last(read):
    config = read("horizons: 030\nthreads: 1", merged={"horizons": 24, "threads": 3})
    assert (config.horizons, config.threads) == ((30,), 3)


def test_all_faults_come_at_once(read):
    text = (
        "time_limit: 6:00\nscenarios:\n  a: &a {remove_vessel: A}\n  a: {<<: *a}\n"
        "  b: {set: rate, to: 1,200}\n"
    )
    with pytest.raises(InputError) as caught:
        read(text)
    twice, comma, clock = caught.value.lines
    assert twice.startswith('c.yaml, line 5: "a" is given twice, first on line 4')
    assert "1,200" in comma and "thousands separator" in comma
    assert clock.startswith('c.yaml, time_limit: "6:00" may be minutes or hours')


def test_a_blank_key_and_grouped_digits_get_a_note(read, caplog):
    read("scenarios:\n  s: {set: rate, to: 1.500, port: }")
    assert '1.500 was read as 1.5. If "." is a thousands separator' in caplog.text
    assert "c.yaml, line 3: port is blank, so the change applies to all" in caplog.text
