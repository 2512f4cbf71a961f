"""Plans as CSV files and workbooks, exported, edited and checked again."""

from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import mirp_linopy as mirp
from mirp_linopy.cli import main
from mirp_linopy.core.errors import InputError
from mirp_linopy.core.instance import make_instance
from mirp_linopy.core.plan import Plan, table
from mirp_linopy.formats.calls import conform_calls, read_calls, stated_horizon, write_calls
from mirp_linopy.problems import problem_of

INSTANCE = make_instance(
    "pair",
    "split-cargo",
    {"port": ["<script>", "NA"], "vessel": ["=1+1"]},
    horizon=8,
    start_date="2027-01-30",
    role=("port", ["loading", "discharging"]),
    opening_stock=("port", [100, 0]),
    max_stock=100,
    capacity=100 / 3,
    start_port="<script>",
    travel_time=2,
    attempt_cost=1,
)
CALLS = pd.DataFrame(
    {"vessel": "=1+1", "port": ["<script>", "NA"], "period": [0, 3], "quantity": 100 / 3}
)


@pytest.fixture(scope="module")
def plan():
    calls = conform_calls(CALLS, INSTANCE, "calls")
    return Plan(INSTANCE, "feasible", calls, mirp.check(INSTANCE, calls))


@pytest.mark.parametrize(("name", "horizon"), [("plan.csv", None), ("plan.xlsx", 8)])
def test_calls_read_back_unchanged(tmp_path, plan, name, horizon):
    write_calls(plan, tmp_path / name)
    assert read_calls(tmp_path / name, INSTANCE).equals(plan.calls)
    assert stated_horizon(tmp_path / name) == horizon


def test_names_stay_text_and_dates_are_shown(tmp_path, plan):
    write_calls(plan, tmp_path / "plan.csv")
    assert "\n'=1+1,NA,product,3,2027-02-02," in (tmp_path / "plan.csv").read_text()
    write_calls(plan, tmp_path / "plan.xlsx")
    calls = openpyxl.load_workbook(tmp_path / "plan.xlsx")["calls"]
    assert (calls["A2"].value, calls["A2"].data_type) == ("=1+1", "s")
    assert calls["E3"].value == datetime(2027, 2, 2)


@pytest.mark.parametrize(
    ("period", "date", "status", "words"),
    [
        (3, datetime(2027, 2, 2), 0, "objective 3.000"),
        (5, None, 0, "objective 5.000"),
        (None, datetime(2027, 2, 5), 0, "objective 6.000"),
        (1, None, 1, "travel-time"),
        (3, datetime(2027, 2, 5), 2, "row 3, column D: period is 3, but date 2027-02-05"),
    ],
)
def test_a_planner_moves_a_call(tmp_path, capsys, plan, period, date, status, words):
    mirp.convert(INSTANCE, fleet := tmp_path / "fleet.nc")
    mirp.convert(plan, edited := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(edited)
    book["calls"]["D3"], book["calls"]["E3"] = period, date
    book.save(edited)
    assert main(["check", str(fleet), str(edited)]) == status
    assert words in "".join(capsys.readouterr())


def test_a_csv_file_from_a_german_spreadsheet(tmp_path):
    text = "Plan\r\n\r\nVessel; Port ;Date;Quantity\r\n'=1+1;na;02.02.2027;1.000,5\r\n"
    (tmp_path / "plan.csv").write_text(text, "utf-16", newline="")
    calls = read_calls(tmp_path / "plan.csv", INSTANCE)
    assert calls.to_numpy().tolist() == [["=1+1", "NA", "product", 3, 1000.5]]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_continuous_times_keep_every_digit_beside_their_dates(tmp_path, name):
    instance = mirp.generate("time-windows").assign(start_date="2027-01-30T06:00")
    columns = problem_of(instance).call_columns
    numbers = {"quantity": 0.1 + 0.2, "start": 1 / 7, "departure": 2 / 3}
    row = [numbers.get(column) or instance[column].values[0] for column in columns]
    for calls in (table(columns, [row]), table(columns, [])):
        write_calls(Plan(instance, "no-plan", calls, None), tmp_path / name)
        assert read_calls(tmp_path / name, instance).equals(calls)


def test_all_faults_of_calls_come_at_once():
    wrong = CALLS.assign(port=["NB", "NA"], period=[0.5, -1], quantity=[None, -2])
    with pytest.raises(InputError) as caught:
        conform_calls(wrong, INSTANCE, "calls")
    assert [line.split(". ")[0] for line in caught.value.lines] == [
        'calls, row 0, column "port": port "NB" is not a port',
        'calls, row 0, column "period": period 0.5 is not a whole number',
        'calls, row 0, column "quantity": quantity is missing',
        'calls, row 1, column "period": period -1 is below zero',
        'calls, row 1, column "quantity": quantity -2 is below zero',
    ]


def test_a_misspelt_column():
    with pytest.raises(InputError, match='Did you mean "quantity"'):
        conform_calls(CALLS.rename(columns={"quantity": "qantity"}), INSTANCE, "calls")


def test_calls_without_a_product_column(mirplib):
    name = "LR1_1_DR1_3_VC1_V7a"
    calls = mirplib / "solutions" / f"{name}_t45.csv"
    verdict = mirp.check(mirplib / "group1" / name, calls, horizon=45)
    assert verdict.feasible
    assert verdict.objective == pytest.approx(-13271.186, abs=1e-3)


def test_calls_as_a_planner_keeps_them(tmp_path, caplog):
    text = (
        "Ship,Terminal,Date,Time,Qty (t)\n'=1+1,<script>,2027-01-30,06:00,1.500\n"
        "'=1+1,NA,2 Feb 2027,6 pm,1.500\nTotal,,,,3.000\n"
    )
    (tmp_path / "plan.csv").write_text(text)
    calls = read_calls(tmp_path / "plan.csv", INSTANCE)
    assert calls[["period", "quantity"]].to_numpy().tolist() == [[0, 1.5], [3, 1.5]]
    assert "row 4: is a total" in caplog.text and "thousands separator" in caplog.text


def test_a_bad_date_is_not_blamed_on_the_period():
    wrong = CALLS.assign(date=["2027-01-30 14:00", "soon"]).drop(columns="vessel")
    with pytest.raises(InputError) as caught:
        conform_calls(wrong, INSTANCE, "calls")
    missing, date = caught.value.lines
    assert "has no column vessel" in missing
    assert date.startswith('calls, row 1, column "date": date "soon" is not a date')
