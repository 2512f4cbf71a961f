"""From a plan to its port calls in a CSV file, or to a workbook with its results beside them."""

from pathlib import Path

import numpy as np
import pandas as pd

from mirp_linopy.core.plan import Plan, Verdict
from mirp_linopy.formats.calls import voyages
from mirp_linopy.formats.calls.layout import CALLS, DATE_COLUMNS, SUMMARY, SUMMARY_COLUMNS
from mirp_linopy.formats.results import sheet_of, with_dates, write_sheets
from mirp_linopy.formats.tables.table import Sheet

EITHER = "To move a call, change this or the column beside it, and clear the other."
MEANINGS = {
    "quantity": "Loaded or discharged, as the port's role has it. 0 is a visit without work.",
    "period": "When the vessel works, counted from 0.",
    "start": "When the vessel enters the port or begins to prepare, in periods from 0.",
    "departure": "When the vessel leaves, in periods from 0.",
    "mode": "The speed of the leg into the call, as named in the table speeds.",
    "pinned": "Yes: a solve from this plan keeps the call's vessel, port, start and quantities.",
    **dict.fromkeys(DATE_COLUMNS.values(), EITHER),
}
HOW_TO_EDIT = (
    'Edit the sheet "calls", then run `mirp check INSTANCE WORKBOOK` for the new cost or what '
    "breaks. The other sheets show the plan as it was exported."
)


def write_calls(plan: Plan, path: Path) -> None:
    """Write a .csv or an .xlsx file, which `read_calls` reads back unchanged."""
    calls = sheet_of(CALLS, with_dates(plan.instance, plan.calls, DATE_COLUMNS), MEANINGS)
    if path.suffix.lower() == ".csv":
        write_sheets([calls], path)
    else:
        results = _results(plan, plan.verdict) if plan.verdict else []
        write_sheets([calls, _summary(plan), *results], path)


def _summary(plan: Plan) -> Sheet:
    items = [
        ("instance", plan.instance.attrs["name"]),
        ("problem", plan.instance.attrs["problem"]),
        ("horizon", float(plan.instance.horizon)),
        ("status", plan.status),
        ("objective", plan.objective),
        ("bound", plan.bound),
        *([] if plan.feasible else [("warning", "These calls are NOT a feasible plan.")]),
        *(("note", note) for note in (*plan.notes, HOW_TO_EDIT)),
    ]
    return sheet_of(SUMMARY, pd.DataFrame(items, columns=SUMMARY_COLUMNS))


def _results(plan: Plan, verdict: Verdict) -> list[Sheet]:
    costs = pd.DataFrame(verdict.costs.items(), columns=["component", "cost"])
    levels = with_dates(plan.instance, _stock(plan, verdict), {"time": "date"})
    sheets = [sheet_of("costs", costs), sheet_of("stock", levels)]
    if "departure" in plan.calls:
        sheets.insert(0, sheet_of("voyages", voyages.voyage_table(plan, verdict), voyages.MEANINGS))
    if verdict.violations:
        broken = pd.DataFrame(verdict.violations)
        sheets.insert(
            0, sheet_of("broken rules", with_dates(plan.instance, broken, {"time": "date"}))
        )
    return sheets


def _stock(plan: Plan, verdict: Verdict) -> pd.DataFrame:
    """Each tank at the ends of periods and during calls at its port, but not at other ports'."""
    stock = verdict.stock.transpose("port", "product", "moment")
    moments = stock.moment.values
    shown = np.tile(moments % 1 == 0, (stock.sizes["port"], 1))
    if "departure" in plan.calls:
        stays = plan.calls[["port", "start", "departure"]].drop_duplicates()
        for port, start, departure in stays.itertuples(index=False):
            during = (start <= moments) & (moments <= departure + 1e-8)
            shown[stock.indexes["port"].get_loc(port)] |= during
    shown = shown[:, None] & stock.values.any(axis=2, keepdims=True)
    ports, products, times = np.nonzero(shown)
    labels = {"port": stock.port.values[ports], "product": stock["product"].values[products]}
    return pd.DataFrame({**labels, "time": moments[times], "stock": stock.values[shown]})
