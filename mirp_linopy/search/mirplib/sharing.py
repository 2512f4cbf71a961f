"""How a plan shares its voyages among the vessel sizes, and the tolls that change that."""

import numpy as np

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.search.mirplib.layout import ProblemData
from mirp_linopy.search.mirplib.routes import Routes


class Sharing:
    """Counts and tolls are by vessel size, from the smallest, and by region."""

    def __init__(self, data: ProblemData, voyage: float) -> None:
        self._data, self._voyage = data, voyage
        self._sizes = np.unique(data.vessels["capacity"], return_inverse=True)[1]
        first_ports, self._regions = np.unique(
            data.ports["region_from"][: data.port_count], return_inverse=True
        )
        self.discharging = first_ports >= data.loading_ports
        self.shape = self._sizes.max() + 1, len(first_ports)
        # Two sizes can trade regions only if a side, loading or discharging, has several.
        self.can_trade = self.shape[0] > 1 and self.shape[1] > 2

    def visits(self, routes: Routes) -> np.ndarray:
        used = np.arange(1, routes.calls.shape[1]) < routes.ends[:, None]
        regions = self._regions[routes.calls["port"][:, 1:] * used]
        vessel, position = np.nonzero(used & (np.diff(regions, prepend=-1) != 0))
        counts = np.zeros(self.shape, np.int64)
        np.add.at(counts, (self._sizes[vessel], regions[vessel, position]), 1)
        return counts

    def preferences(self, table: np.ndarray) -> np.ndarray:
        """How far each size leans to each region in `table`, scaled to a spread of 1.

        As tolls, they change who sails where, and leave no size or region dearer as a whole.
        """
        table = table - table.mean(axis=0)
        for side in (self.discharging, ~self.discharging):
            table[:, side] -= table[:, side].mean(axis=1, keepdims=True)
        return table / (table.std() or 1)

    def with_tolls(self, tolls: np.ndarray) -> ProblemData:
        """Each toll is for sailing to its region, in round trips. Below 0 it is a bounty."""
        data, regions = self._data, self._regions
        of_kind = self._sizes[np.unique(data.vessels["kind"], return_index=True)[1]]
        links = data.links.copy()
        costs = links["cost"][:, : data.port_count, : data.port_count]
        tolled = (regions[:, None] != regions) & (costs < NEVER)
        costs += tolled * self._voyage * tolls[of_kind][:, None, regions]
        return data._replace(links=links)
