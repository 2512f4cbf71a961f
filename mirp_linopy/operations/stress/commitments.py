"""Which calls can meet each commitment, and in which runs none does."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from mirp_linopy.operations.stress.layout import NOBODY
from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE as NEAR


class Commitments:
    """`stays` has, for each call, the least stay that the commitments which it serves ask."""

    def __init__(
        self, data: SimpleNamespace, calls: pd.DataFrame, transfers: pd.DataFrame, tolerance: float
    ) -> None:
        self._data, self._tolerance = data, tolerance
        self._heels = data.heel[calls.vessel]
        # By call and product. The row after the last stands for a product that is not moved.
        self._transfer = np.full((len(calls), len(data.product) + 1), len(transfers))
        self._transfer[transfers.call, transfers["product"]] = np.arange(len(transfers))
        self._products = pd.Index(data.product).get_indexer(data.commitment_product)
        vessels, ports = data.vessel[calls.vessel], data.port[calls.port]
        self._candidates = [
            np.flatnonzero((ports == port) & ((vessels == vessel) | (vessel == "")))
            for port, vessel in zip(data.commitment_port, data.commitment_vessel, strict=True)
        ]
        self.stays, self._planned = np.zeros(len(calls)), np.full(len(data.commitment), NOBODY)
        start, departure = calls.start.to_numpy(), calls.departure.to_numpy()
        planned = np.append(transfers.quantity, 0)
        for row, own in enumerate(self._candidates):
            serving = own[self._serves(row, start[own], departure[own], planned)]
            self.stays[serving] = self.stays[serving].clip(min=data.stay[row])
            self._planned[row] = serving[0] if len(serving) else NOBODY

    def missed(self, visits: np.ndarray, moved: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By run and commitment: whether it is missed, and the call to blame, if there is one."""
        data, moved = self._data, np.pad(moved, ((0, 0), (0, 1)))
        missed = np.zeros((len(visits), len(self._candidates)), bool)
        causes = np.full(missed.shape, NOBODY)
        for row, own in enumerate(self._candidates):
            calls = visits[:, own]
            meets = calls["made"] & self._serves(row, calls["start"], calls["departure"], moved)
            if data.empty[row]:
                meets &= calls["heaviest"] <= self._heels[own] + self._tolerance
            missed[:, row] = ~meets.any(axis=1)
            if self._planned[row] != NOBODY:
                call = visits[:, self._planned[row]]
                late = call["start"] > data.deadline[row] + NEAR
                cause = np.where(late, call["delay_cause"], call["cargo_cause"])
                causes[:, row] = np.where(missed[:, row], cause, NOBODY)
        return missed, causes

    def _serves(
        self, row: int, start: np.ndarray, departure: np.ndarray, moved: np.ndarray
    ) -> np.ndarray:
        data, tolerance = self._data, self._tolerance
        quantity = moved[..., self._transfer[self._candidates[row], self._products[row]]]
        return (
            (start >= data.earliest[row] - NEAR)
            & (start <= data.deadline[row] + NEAR)
            & (departure - start >= data.stay[row] - NEAR)
            & (quantity >= data.least[row] - tolerance)
            & (quantity <= data.most[row] + tolerance)
        )
