"""The page of `stress`: what may go wrong with a plan, and a fan of each tank's stock."""

from pathlib import Path

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import xarray as xr

from mirp_linopy.core.fields import spreads
from mirp_linopy.core.instance import field_values
from mirp_linopy.core.plan import Plan
from mirp_linopy.core.printing import number
from mirp_linopy.formats.risks import call_risks, key_figures, tank_risks
from mirp_linopy.reporting.page import write_page
from mirp_linopy.reporting.style import ACTIVITY_COLOURS, INK, Clock
from mirp_linopy.reporting.tables import Table, worded
from mirp_linopy.reporting.tanks import by_tank, limit_traces, tank_panel

MOST_CAUSES = 15


def write_risks(plan: Plan, risks: xr.Dataset, output: Path) -> None:
    clock, tanks, causes = Clock(plan.instance), tank_risks(risks), call_risks(risks)
    missed = pd.DataFrame({"commitment": risks.commitment, "chance of a miss": risks.miss_chance})
    write_page(
        "risks.html",
        output,
        title=f"{plan.instance.attrs['name']} under stress",
        runs=risks.sizes["run"],
        seed=risks.attrs["seed"],
        spreads=[_spread(plan.instance, field.name) for field in spreads.FIELDS],
        feasible=plan.feasible,
        key_figures=_key_figures(risks),
        tanks=_tank_table(tanks, risks.sizes["product"] > 1),
        commitments=worded(missed, {"chance of a miss": _chance}),
        causes=_cause_table(causes.head(MOST_CAUSES), float(risks.shortfall.mean()), clock),
        more_causes=max(len(causes) - MOST_CAUSES, 0),
        fans=_fans(plan, risks, tanks, clock),
    )


def _chance(share: float) -> str:
    return f"{share:.1%}" if share == 0 or share >= 0.001 else f"{share:.3%}"


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else number(value)


def _spread(instance: xr.Dataset, name: str) -> str:
    values = field_values(instance, name)
    ends = dict.fromkeys(f"{float(end):g}" for end in (values.min(), values.max()))
    return f"{name} {' to '.join(ends)}{' hours' * (name == 'delay_spread')}"


def _key_figures(risks: xr.Dataset) -> dict[str, str]:
    figures = key_figures(risks)
    return {
        "runs with a shortfall": _chance(figures["shortfall_chance"]),
        "expected shortfall": _amount(figures["expected_shortfall"]),
        "shortfall in a bad run, 1 in 20": _amount(figures["shortfall_95"]),
        "planned cost": _amount(figures["planned_cost"]),
        "expected cost": _amount(figures["expected_cost"]),
    }


def _tank_table(tanks: pd.DataFrame, with_products: bool) -> Table:
    headings = {
        "dry_chance": "runs dry",
        "shortage": "expected shortage",
        "overflow_chance": "overflows",
        "overflow": "expected overflow",
        "closing_chance": "misses closing stock",
        "closing_gap": "expected miss",
    }
    formats = {text: _chance for name, text in headings.items() if name.endswith("chance")}
    formats = dict.fromkeys(headings.values(), "{:,.2f}".format) | formats
    shown = tanks if with_products else tanks.drop(columns="product")
    return worded(shown.rename(columns=headings), formats)


def _cause_table(calls: pd.DataFrame, shortfall: float, clock: Clock) -> Table:
    frame = pd.DataFrame(
        {
            "vessel": calls.vessel,
            "port": calls.port,
            "planned start": clock.words(calls.start),
            "shortfall caused": calls.caused_shortfall,
            "share of all": calls.caused_shortfall / (shortfall or np.nan),
            "commitments missed": calls.caused_misses,
            f"{clock.unit}s late": calls.lateness,
            "cargo not moved": calls.unmoved,
            "turned away": calls.refusal_chance,
        }
    )
    formats = dict.fromkeys(map(str, frame.columns[3:]), "{:,.2f}".format)
    return worded(frame, formats | dict.fromkeys(("share of all", "turned away"), _chance))


def _fans(plan: Plan, risks: xr.Dataset, tanks: pd.DataFrame, clock: Clock) -> dict[str, go.Figure]:
    assert plan.verdict
    instance, planned = plan.instance, plan.verdict.stock.transpose("port", "product", "moment")
    roles, x = by_tank(instance, "role"), clock.positions(risks.moment)
    lowest, highest = (by_tank(instance, name, "time") for name in ("min_stock", "max_stock"))
    figures = {}
    for tank in tanks.itertuples():
        at = tuple(instance.indexes[dim].get_loc(getattr(tank, dim)) for dim in ("port", "product"))
        stock, colour = risks.stock.values[:, *at], ACTIVITY_COLOURS[roles[at]]
        traces = [
            *limit_traces(lowest[at], highest[at], clock),
            *_band(x, {"5 %": stock[0], "95 %": stock[4]}, colour, 0.25),
            *_band(x, {"25 %": stock[1], "75 %": stock[3]}, colour, 0.45),
            _line("median", x, stock[2], color=colour, width=1.5),
            _line(
                "planned", clock.positions(planned.moment), planned.values[at], color=INK, width=1
            ),
        ]
        name = f"{tank.port}, {tank.product}" if len(risks["product"]) > 1 else tank.port
        chances = {"runs dry": tank.dry_chance, "overflows": tank.overflow_chance}
        words = ", ".join(f"{risk} {_chance(share)}" for risk, share in chances.items() if share)
        figures[f"{name}: {words}" if words else name] = tank_panel(traces, clock)
    return figures


def _band(
    x: np.ndarray, edges: dict[str, np.ndarray], colour: str, opacity: float
) -> list[go.Scatter]:
    lower, upper = (_line(name, x, y, color=colour, width=0) for name, y in edges.items())
    red, green, blue = bytes.fromhex(colour[1:])
    return [lower, upper.update(fill="tonexty", fillcolor=f"rgba({red},{green},{blue},{opacity})")]


def _line(name: str, x: np.ndarray, y: np.ndarray, **line: object) -> go.Scatter:
    hover = f"{name}: %{{y:,.2~f}}<extra></extra>"
    return go.Scatter(name=name, x=x, y=y, mode="lines", line=line, hovertemplate=hover)
