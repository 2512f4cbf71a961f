import pandas as pd

from mirp_linopy.solving.replanning.restoring import _retimed


def route(starts, modes, quantity):
    ports = ["Well", "Town", "Well", "Town"]
    rows = pd.DataFrame({"port": ports, "start": starts, "mode": modes, "quantity": quantity})
    return rows.assign(departure=rows.start + quantity / 100)


def test_a_late_vessel_keeps_its_parcels_and_is_back_on_its_old_times_once_it_has_caught_up():
    old = route([0.0, 4, 8, 12], "eco", 100)
    new = route([2.0, 5, 7.5, 12.5], "full", 50)
    expected = route([2.0, 5, 8, 12], ["full", "full", "full", "eco"], 100)
    assert _retimed(old, new).equals(expected)
