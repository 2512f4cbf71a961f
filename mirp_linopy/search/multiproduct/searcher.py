"""multiproduct as `general`, with calls that take no time at the start of their period.

Each product has a compartment of its own. Tanks get one period's rate more room, as multiproduct
counts stock only at the end of a period. What `general` has no field for goes into `charters`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER, filled
from mirp_linopy.problems import general, multiproduct
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import scaled
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.searcher import GeneralSearcher
from mirp_linopy.search.general.tables import Tables, make_tables

UNCHANGED = (
    *("horizon", "role", "rate", "opening_stock", "berths", "max_visits", "allowed", "port_fee"),
    *("start_port", "start_time", "optional", "travel_time", "travel_cost"),
)
STAYING = 0.5  # The length of the leg between two calls at one port: any part of a period.


class MultiproductSearcher(GeneralSearcher):
    moves_per_call = 1_000
    brief = True

    def make_tables(self, instance: xr.Dataset) -> Tables:
        tables = make_tables(_as_general(instance))
        fixed, per_unit = tables.fixed, tables.money / tables.cargo
        fixed["access"]["demurrage"] = scaled(instance.demurrage, tables.money)
        fixed["ports"]["counts_operations"] = np.isfinite(instance.max_operations).any(
            ["vessel", "product"]
        )
        legs = _legs(instance, tables)
        fixed["vessels"]["chart"], fixed["tanks"]["price"] = range(len(legs)), 0.0
        charters = filled(
            layout.CHARTER,
            least=scaled(instance.min_quantity, tables.cargo),
            most=scaled(instance.max_quantity, tables.cargo),
            most_in=scaled(instance.max_cargo_in, tables.cargo),
            most_out=scaled(instance.max_cargo_out, tables.cargo),
            price=scaled(instance.price * (instance.direction < 0), per_unit),
            part_cargo=scaled(instance.part_cargo, tables.cargo)[:, None, :, None],
            operations=np.minimum(instance.max_operations.values, 1e9)[..., None],
        )
        if (charters == charters[..., :1]).all():
            charters = np.ascontiguousarray(charters[..., :1])
        # Vessels must end empty, so loading more than is needed relieves no tank.
        return replace(
            tables, fixed=fixed | {"legs": legs, "charters": charters, "must_lift": False}
        )

    def from_calls(self, calls: pd.DataFrame) -> pd.DataFrame:
        return calls.assign(start=calls.period, departure=calls.period, mode="")

    def to_calls(self, solution: Solution) -> pd.DataFrame:
        calls = super().to_calls(solution)
        calls = calls.replace({"product": {"": self.tables.instance["product"].values[0]}})
        calls["period"] = calls.start.round().astype(int)
        return calls[list(multiproduct.PROBLEM.call_columns)]


def _as_general(instance: xr.Dataset) -> xr.Dataset:
    products, direction = instance["product"].values, instance.direction
    start_fee = (instance.port_fee * (instance.start_port == instance.port)).sum("port")
    translated = instance[list(UNCHANGED)].assign_coords(compartment=products)
    translated = translated.assign(
        compartment_capacity=instance.capacity.rename(product="compartment"),
        dedicated_to=translated.compartment.broadcast_like(instance.vessel),
        min_stock=instance.min_stock - instance.rate * (direction > 0),
        max_stock=instance.max_stock + instance.rate * (direction < 0),
        min_quantity=instance.min_quantity.median("time"),
        max_quantity=instance.max_quantity.max("time"),
        price=instance.price.mean("time"),
        hire_cost=instance.hire_cost + start_fee,
        window_closes=0.0,
        berth_gap=STAYING,
    )
    return general.PROBLEM.complete(translated)


def _legs(instance: xr.Dataset, tables: Tables) -> np.ndarray:
    """By vessel. One that stays on in a port, or starts there, pays no second fee."""
    access, count = tables.fixed["access"], instance.sizes["port"]
    legs, ports = tables.fixed["legs"][tables.fixed["vessels"]["chart"]], np.arange(count)
    share = (instance.worldscale * instance.overage_rate).values[:, None, None]
    overage = share * instance.flat_rate.fillna(0).values * (1 - np.eye(count))
    legs["overage"][:, :count] = scaled(overage, tables.money / tables.cargo)
    refund = -access["fee"] * (access["fee"] < NEVER)
    legs["length"][:, ports, ports] = STAYING
    legs["cost"][:, ports, ports] = refund + STAYING * access["demurrage"]
    legs["cost"][:, count + ports, ports] = refund
    return np.ascontiguousarray(legs)
