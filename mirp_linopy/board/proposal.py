"""The result of a solve, held against the plan on the board until it is accepted or discarded."""

from dataclasses import dataclass, replace
from math import isfinite
from typing import Any

import mirp_linopy as mirp
from mirp_linopy.board.calls import from_rows
from mirp_linopy.board.files import as_plan
from mirp_linopy.board.history import Version
from mirp_linopy.board.view import Json, view
from mirp_linopy.core.changes import CHANGES
from mirp_linopy.core.plan import Plan


@dataclass(frozen=True)
class Proposal:
    """`view` also has each call that differs, as it stood and by its id in `version`."""

    version: Version
    view: Json


def propose(now: Version, plan: Plan, step: str) -> Proposal:
    version = replace(now, calls=from_rows(plan.calls), step=step, solved=plan)
    rows = mirp.compare(as_plan(now), plan)
    ids = {(call.vessel, call.port, call.start): call.id for call in version.calls}
    difference = {
        "changes": [
            {
                "change": row.change,
                "old": _old_stay(row) if row.old_vessel else None,
                "call": ids.get((row.new_vessel, row.port, row.new_start)),
            }
            for row in rows[rows.change != "kept"].itertuples()
        ],
        "counts": [(change, int((rows.change == change).sum())) for change in CHANGES],
        "gap": plan.gap if isfinite(plan.gap) else None,
        "notes": plan.notes,
    }
    return Proposal(version, view(version) | difference)


def _old_stay(row: Any) -> Json:
    times = {"start": row.old_start, "departure": row.old_departure}
    return {"vessel": row.old_vessel, "port": row.port, **times}
