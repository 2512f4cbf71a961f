"""The search from a plan that no longer fits, or that it should stay close to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from mirp_linopy.kernels.arrays import NEVER, filled
from mirp_linopy.search.annealing.schedule import Schedule
from mirp_linopy.search.contract import Repair
from mirp_linopy.search.general import layout
from mirp_linopy.search.general.columns import scaled
from mirp_linopy.search.general.layout import Solution
from mirp_linopy.search.general.restarts import best_known
from mirp_linopy.search.general.searcher import GeneralSearcher
from mirp_linopy.search.general.tables import Tables, make_tables

# The default price of a change, as a share of the cost of a typical round trip.
CHANGE_SHARE = 0.03
# The progress of a cycle that mends a plan without melting it, and of one that moves whole voyages.
COOL, WARM = (0.55, 1.0), (0.25, 1.0)
WARM_CHAINS = 1  # The least budget for a warm cycle, in lengths of a full chain.
COOL_SHARE, WARM_SHARE = 0.25, 0.7  # Of the budget that is left.


def usual_change_cost(instance: xr.Dataset) -> float:
    return float(f"{CHANGE_SHARE * make_tables(instance).money:.2g}")


class RepairSearcher(GeneralSearcher):
    """Its costs include the change term."""

    def __init__(self, instance: xr.Dataset, repair: Repair, seed: int) -> None:
        self.repair = repair
        super().__init__(instance, repair.calls, seed)

    def anneal(self, schedule: Schedule[Solution], starts: list[Solution]) -> Iterator[None]:
        """The start has had more search than a repair gets, so a steady one does not melt it.

        The warm cycle is left out where the budget could not cool it again.
        """
        population = self.population
        if not self.repair.change_cost:
            yield from super().anneal(schedule, starts)
            return
        starts = [self.start, *starts]
        if schedule.moves_left() < WARM_CHAINS * population.lengths.full:
            yield from schedule.cycle(1 - COOL_SHARE, starts, COOL)
        else:
            yield from schedule.cycle(COOL_SHARE, starts, COOL, fewest=2)
            starts = [*starts, best_known(population)]
            yield from schedule.cycle(WARM_SHARE, starts, WARM, fewest=4)
        if population.best.cost < NEVER:
            yield from schedule.cycle(1.0, [population.best.solution], COOL)
        else:
            yield from schedule.reheat()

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
