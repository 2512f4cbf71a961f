"""What `stress` finds, as tables."""

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.formats.results import sheet_of, with_dates
from mirp_linopy.formats.tables.table import Sheet

# Each risk of a tank, with the variables that hold its chance and its amount.
TANK_RISKS = {
    "runs dry": ("dry_chance", "shortage"),
    "overflows": ("overflow_chance", "overflow"),
    "misses its closing stock": ("closing_chance", "closing_gap"),
}
COLUMNS = ("risk", "port", "product", "commitment", "vessel", "start", "chance", "expected_amount")


def key_figures(risks: xr.Dataset) -> dict[str, float]:
    shortfall = risks.shortfall.values
    return {
        "planned_cost": float(risks.attrs["planned_cost"]),
        "expected_cost": float(risks.cost.mean()),
        "shortfall_chance": float((shortfall > 0).mean()),
        "expected_shortfall": float(shortfall.mean()),
        "shortfall_95": float(np.quantile(shortfall, 0.95)),
        "expected_misses": float(risks.miss_chance.sum()),
    }


def tank_risks(risks: xr.Dataset) -> pd.DataFrame:
    """A row for each tank, the largest shortage first."""
    names = [name for pair in TANK_RISKS.values() for name in pair]
    tanks = risks[names].to_dataframe(["port", "product"]).dropna().reset_index()
    return tanks.sort_values(["shortage", "overflow"], ascending=False, kind="stable")


def call_risks(risks: xr.Dataset) -> pd.DataFrame:
    """A row for each call that causes anything, the worst first."""
    names = [name for name in risks if risks[name].dims == ("port_call",)]
    calls = risks[names].to_dataframe().rename(columns=lambda name: name.removeprefix("call_"))
    worst = ["caused_shortfall", "caused_misses"]
    return calls[calls.cause_chance > 0].sort_values(worst, ascending=False, kind="stable")


def risk_sheet(risks: xr.Dataset, instance: xr.Dataset) -> Sheet:
    """One row for each risk: those of tanks, those of commitments, and then their causes."""
    tanks, calls = tank_risks(risks), call_risks(risks)
    commitments = {"commitment": risks.commitment.values, "chance": risks.miss_chance.values}
    parts = [
        *(
            tanks.assign(risk=risk, chance=tanks[chance], expected_amount=tanks[amount])
            for risk, (chance, amount) in TANK_RISKS.items()
        ),
        pd.DataFrame(commitments).assign(risk="commitment missed"),
        calls.assign(
            risk="caused by call", chance=calls.cause_chance, expected_amount=calls.caused_shortfall
        ),
    ]
    frame = pd.concat(parts, ignore_index=True).reindex(columns=list(COLUMNS))
    return sheet_of("risks", with_dates(instance, frame, {"start": "start_date"}))
