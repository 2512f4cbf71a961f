"""The last stage of a steady solve: undo the small shifts that gain nothing.

They cost no `change_cost`, so the search and the polish leave them wherever they fall.
"""

import pandas as pd

from mirp_linopy.solving.task import Task

# The share of the time limit that is kept for this.
RESTORING_SHARE = 0.04
STAY = ["start", "departure", "port"]


def restore_vessels(task: Task) -> None:
    """Give the vessels that keep their ports their old times and parcels, if that is no dearer.

    All at once is tried first, as their parcels were made to fit together. Those whose old times
    break a rule then take their new times.
    """
    incumbent = task.incumbent
    if not (task.settings.steady and task.promises and incumbent.has_plan):
        return
    new = _by_vessel(incumbent.calls)
    old = {
        vessel: rows
        for vessel, rows in _by_vessel(task.promises.start.usable).items()
        if vessel in new and list(_stays(rows).port) == list(_stays(new[vessel]).port)
    }

    def offer(routes: dict[str, pd.DataFrame]) -> set[str]:
        """Returns the vessels that break a rule."""
        calls = pd.concat((_by_vessel(incumbent.calls) | routes).values(), ignore_index=True)
        return {broken.vessel for broken in incumbent.offer(calls, favoured=True).violations}

    mixed, late = dict(old), set[str]()
    while mixed and task.budget.seconds_left:
        if not (broken := offer(mixed)):
            return
        if not (newly := broken & old.keys() - late):
            break
        mixed |= {vessel: _retimed(old[vessel], new[vessel]) for vessel in newly}
        late |= newly
    for vessel in [each for each in old if each not in late]:
        if task.budget.seconds_left:
            offer({vessel: old[vessel]})


def _by_vessel(calls: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = calls.drop(columns="pinned", errors="ignore").groupby("vessel", sort=False)
    return {str(vessel): rows for vessel, rows in groups}


def _stays(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.drop_duplicates(STAY).sort_values(STAY, ignore_index=True)


def _retimed(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The old parcels and lengths of stay, at the new starts and speeds until it has caught up."""
    before, after = _stays(old), _stays(new)
    delay = (after.start - before.start).clip(lower=0)
    behind = (delay > 0).cummin()
    mode = after["mode"].where(behind.shift(fill_value=True), before["mode"])
    stay = old.groupby(STAY).ngroup()
    delay = (delay * behind).to_numpy()[stay]
    return old.assign(
        start=old.start + delay, departure=old.departure + delay, mode=mode.to_numpy()[stay]
    )
