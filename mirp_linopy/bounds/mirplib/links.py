"""The rows that link ports to vessels, and the counts to branch on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse

from mirp_linopy.bounds.lagrangian.contract import Counts, Rows
from mirp_linopy.bounds.mirplib.data import Data
from mirp_linopy.bounds.mirplib.layout import Activities, Classes, Kinds

# A row's weight sets how fast its multiplier moves. An operation has 1, and a full cargo this.
CARGO_WEIGHT = 3
# Each size of window is so many times the last, and has its length to this power as its weight.
WINDOW_GROWTH, WINDOW_POWER = 4, 0.1


def linking_rows(data: Data, kinds: Kinds, activities: Activities) -> Rows:
    """Ports and vessels agree on each operation and quantity, and spot trade keeps to its total.

    The rows for the volume in windows of time follow from the others. They let the price of cargo
    move over many periods at once, which would else take thousands of steps.
    """
    unit = sparse.eye_array(activities.voyage.max() + 1, format="csr")
    operations, quantities = unit[activities.operation.ravel()], unit[activities.quantity.ravel()]
    ports, count, horizon = kinds.least.shape
    full = data.sizes[-1] / data.grid.step
    is_part = np.indices(kinds.least.shape)[1].ravel() >= kinds.wholes
    middle = (kinds.least + np.maximum(kinds.most, kinds.least)).ravel() / 2
    usual = sparse.diags_array(middle / full) @ operations
    beyond = sparse.diags_array(is_part * 1.0) @ (quantities / full - usual)
    rows = [operations, CARGO_WEIGHT * beyond.tocsr()[is_part]]
    by_port = sparse.kron(sparse.eye_array(ports), np.ones((1, count)))
    length = 1
    while length < horizon * WINDOW_GROWTH:
        periods = np.arange(horizon)
        windows = sparse.csr_array((np.ones(horizon), (periods // length, periods)))
        rows.append(length**WINDOW_POWER * sparse.kron(by_port, windows) @ (usual + beyond))
        length *= WINDOW_GROWTH
    equalities, limited = sum(block.shape[0] for block in rows), np.isfinite(data.spot_total)
    rows.append(unit[activities.spot[limited]] * CARGO_WEIGHT / full)
    totals = data.grid.up(data.spot_total[limited]) * CARGO_WEIGHT / full
    matrix = sparse.vstack(rows).T.tocsr()
    matrix.eliminate_zeros()
    return Rows(matrix, np.r_[np.zeros(equalities), totals], equalities)


def voyages_and_calls(data: Data, classes: Classes, activities: Activities) -> Counts:
    """Each of `_selections`, for the whole fleet and for each class."""
    events = np.concatenate([activities.call, activities.voyage], axis=1)
    groups = np.vstack([np.ones(len(events)), np.eye(len(events))]).astype(bool)
    selections = [each for each in _selections(data, classes) if each[1].any()]
    families, members = [], []
    for place, group in enumerate(groups):
        for family, chosen in selections:
            families.append(f"{family} of a class" if place else family)
            members.append(np.flatnonzero(np.outer(group, chosen)))
    kept = np.flatnonzero(~pd.Index([each.tobytes() for each in members]).duplicated())
    columns = np.concatenate([members[count] for count in kept])
    starts = np.r_[0, np.cumsum([len(members[count]) for count in kept])]
    events = events.reshape(-1, data.horizon)
    matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(kept), len(events)))
    return Counts(events, matrix, pd.factorize(np.array(families)[kept])[0])


def _selections(data: Data, classes: Classes) -> Iterator[tuple[str, np.ndarray]]:
    """A family, and which of the ports' calls and then the lanes' voyages to count."""
    ports, lanes = np.arange(len(data.region)), np.arange(classes.lane.max() + 1)
    sailed = (classes.arrival < data.horizon).any(axis=(0, 2))

    def calls(at: np.ndarray) -> np.ndarray:
        return np.r_[at, np.zeros(len(lanes), bool)]

    def voyages(legs: np.ndarray) -> np.ndarray:
        return np.r_[np.zeros(len(ports), bool), np.isin(lanes, classes.lane[legs & sailed])]

    yield "laden", voyages(classes.crossing & (data.direction < 0))
    yield "ballast", voyages(classes.crossing & (data.direction > 0))
    for region in np.unique(data.region):
        inside = data.region == region
        yield "arrivals", voyages(classes.crossing & inside)
        yield "departures", voyages(classes.crossing & inside[:, None])
        yield "coastal", voyages(inside & inside[:, None])
        yield "region's calls", calls(inside)
        for other in np.unique(data.region):
            yield "between regions", voyages(inside[:, None] & (data.region == other))
    for lane in lanes:
        yield "lane", voyages(classes.lane == lane)
    for port in ports:
        yield "port's calls", calls(ports == port)
        yield "port's arrivals", voyages(ports == port)
        yield "port's ocean arrivals", voyages(classes.crossing & (ports == port))
