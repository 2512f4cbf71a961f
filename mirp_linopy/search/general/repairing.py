"""The search from a plan that no longer fits, or that it should stay close to."""

from dataclasses import replace

import numpy as np
import xarray as xr

from mirp_linopy.search.contract import Repair
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import filled, scaled
from mirp_linopy.search.general.searcher import GeneralSearcher
from mirp_linopy.search.general.tables import Tables, make_tables

# The default price of a change, as a share of the cost of a typical round trip.
CHANGE_SHARE = 0.05


def usual_change_cost(instance: xr.Dataset) -> float:
    return float(f"{CHANGE_SHARE * make_tables(instance).money:.2g}")


class RepairSearcher(GeneralSearcher):
    """Its costs include the change term."""

    def __init__(self, instance: xr.Dataset, repair: Repair, seed: int) -> None:
        self.repair = repair
        super().__init__(instance, repair.calls, seed)

    def make_tables(self, instance: xr.Dataset) -> Tables:
        tables, repair = make_tables(instance), self.repair
        promises = _promises(instance, repair)
        ports = np.arange(instance.sizes["port"] + 1)
        # Calls at a port that is gone are changes whatever is done.
        lost = repair.change_cost * (len(repair.promised) - len(promises))
        fixed = tables.fixed | {
            "promises": promises,
            "first_promises": np.searchsorted(promises["port"], ports).astype(np.int64),
            "change_cost": float(scaled(repair.change_cost, tables.money)),
            "shared_from": float(repair.shared[0]),
            "shared_until": float(repair.shared[1]),
        }
        return replace(tables, fixed=fixed, constant_cost=tables.constant_cost + lost)


def _promises(instance: xr.Dataset, repair: Repair) -> np.ndarray:
    ports, vessels = instance.indexes["port"], instance.indexes["vessel"]
    calls = [call for call in repair.promised if call.port in ports]
    promises = filled(
        layout.PROMISE,
        start=[call.start for call in calls],
        port=ports.get_indexer([call.port for call in calls]),
        vessel=vessels.get_indexer([call.vessel for call in calls]),
        next=-1,
    )
    promises = promises[np.lexsort((promises["start"], promises["port"]))]
    by_vessel = np.lexsort((promises["start"], promises["vessel"]))
    follows = np.diff(promises["vessel"][by_vessel]) == 0
    promises["next"][by_vessel[:-1][follows]] = by_vessel[1:][follows]
    return promises
