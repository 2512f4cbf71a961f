import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mirp_linopy import InputError
from mirp_linopy.core.changes import count_changed, match_calls
from mirp_linopy.core.instance import make_instance


def instance(horizon=30, **fields):
    return make_instance("x", "general", {"port": ["P"]}, horizon=horizon, capacity=100, **fields)


def rows(*calls):
    """Each call is a vessel, a start, and perhaps a quantity."""
    filled = [(v, "P", "oil", start, start + 0.5, *(rest or [50])) for v, start, *rest in calls]
    columns = ["vessel", "port", "product", "start", "departure", "quantity"]
    return pd.DataFrame(filled, columns=columns)


@pytest.mark.parametrize(
    ("old", "new", "changes", "counted"),
    [
        ([("A", 2)], [("A", 2.00001)], ["kept"], 0),
        ([("A", 2)], [("A", 2, 20), ("A", 2, 30)], ["kept"], 0),
        ([("A", 2)], [("A", 2, 60)], ["shifted"], 0),
        ([("A", 2)], [("A", 3)], ["shifted"], 0),
        ([("A", 2)], [("A", 3.1)], ["shifted"], 1),
        ([("A", 2)], [("B", 2.5)], ["reassigned"], 1),
        ([("A", 2)], [("A", 2), ("B", 25)], ["kept", "added"], 1),
        ([("A", 2), ("B", 5)], [("B", 2), ("A", 5)], ["reassigned", "reassigned"], 2),
        ([("A", 2), ("A", 6)], [("A", 6)], ["dropped", "kept"], 1),
        ([("A", 2), ("A", 6)], [("A", 6), ("A", 10)], ["kept", "shifted"], 1),
        ([("A", 2), ("B", 2.5)], [("B", 2), ("A", 2.5)], ["shifted", "shifted"], 0),
        ([], [], [], 0),
    ],
)
def test_each_kind_of_change(old, new, changes, counted):
    matches = match_calls(instance(), rows(*old), instance(), rows(*new))
    assert [match.change for match in matches] == changes
    assert count_changed(matches) == counted


def test_calls_are_matched_by_date_within_the_shared_time():
    old = instance(10, start_date="2027-03-01")
    new = instance(20, start_date="2027-03-05", period_hours=12)
    after = rows(("A", 2), ("A", 12)).assign(departure=lambda calls: calls.start + 1)
    (match,) = match_calls(old, rows(("A", 1), ("A", 5)), new, after)
    assert (match.change, match.old.start, match.old.rows) == ("kept", 2, [1])


def test_a_plan_without_dates_is_not_matched_with_one_that_has_them():
    with pytest.raises(InputError, match="old instance has no start_date"):
        match_calls(instance(), rows(), instance(start_date="2027-03-01"), rows())


CALLS = st.sets(st.tuples(st.sampled_from("AB"), st.integers(0, 58).map(lambda t: t / 2)))


@given(CALLS, CALLS)
def test_every_call_is_matched_once_and_the_count_is_the_same_both_ways(old, new):
    there = match_calls(instance(), rows(*old), instance(), rows(*new))
    back = match_calls(instance(), rows(*new), instance(), rows(*old))
    for side, calls in (("old", old), ("new", new)):
        found = [(call.vessel, call.start) for match in there if (call := getattr(match, side))]
        assert sorted(found) == sorted(calls)
    assert count_changed(there) == count_changed(back)
