"""Port calls as a planner handles them, each with its parcels, and the rows of a plan."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from mirp_linopy.core.plan import table
from mirp_linopy.core.validation import LARGEST_NUMBER

Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]


class Record(BaseModel):
    """What comes from the page or from a draft, and is therefore validated."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class Parcel(Record):
    product: str
    compartment: str = ""
    quantity: Amount


class Call(Record):
    """`id` outlasts edits. In discrete time, a call starts with its period and departs after it."""

    id: int
    vessel: str
    port: str
    start: Amount
    departure: Amount
    mode: str = ""
    pinned: bool = False
    parcels: tuple[Parcel, ...] = ()


Calls = tuple[Call, ...]


def in_order(calls: Iterable[Call]) -> Calls:
    return tuple(sorted(calls, key=lambda call: (call.start, call.departure)))


def from_rows(rows: pd.DataFrame) -> Calls:
    if "period" in rows:
        rows = rows.assign(start=rows.period, departure=rows.period + 1)
    stays = defaultdict(list)
    for row in rows.to_dict("records"):
        stays[row["vessel"], row["port"], row["start"], row["departure"]].append(row)
    return in_order(_call(number, own) for number, own in enumerate(stays.values()))


def to_rows(calls: Iterable[Call], columns: tuple[str, ...], any_product: str) -> pd.DataFrame:
    """A call without parcels is one row that moves none of `any_product`."""
    idle = (Parcel(product=any_product, quantity=0),)
    rows = [
        vars(call) | vars(parcel) | {"period": round(call.start)}
        for call in calls
        for parcel in call.parcels or idle
    ]
    pins = ("pinned",) if any(row["pinned"] for row in rows) else ()
    return table((*columns, *pins), rows)


def _call(number: int, rows: list[dict[Any, Any]]) -> Call:
    return Call(
        id=number,
        vessel=rows[0]["vessel"],
        port=rows[0]["port"],
        start=max(rows[0]["start"], 0),
        departure=max(rows[0]["departure"], 0),
        mode=next((row["mode"] for row in rows if row.get("mode")), ""),
        pinned=any(row.get("pinned") for row in rows),
        parcels=tuple(
            Parcel(**{name: row[name] for name in Parcel.model_fields if name in row})
            for row in rows
            if row["quantity"] > 0
        ),
    )
