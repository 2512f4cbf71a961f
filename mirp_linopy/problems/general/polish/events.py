"""The moments at which a tank's level changes its slope, in the order that a plan gives them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from mirp_linopy.problems.general.tanks import levels, pumping_under_way
from mirp_linopy.problems.general.tolerances import TIME_TOLERANCE

# The kinds of event, in the order that they take when they fall together.
OPENING, BEGINS, ENDS, CHANGE = range(4)


def worked_first(plan: xr.Dataset) -> xr.DataArray:
    """By call: whether the product `other` is worked before `product`. Discharges come first."""
    count = plan.sizes["product"]
    turn = (plan.direction > 0) * count + plan["product"].copy(data=np.arange(count))
    return turn.rename(product="other") < turn


def tank_events(instance: xr.Dataset, plan: xr.Dataset) -> xr.Dataset:
    """Along `event`, tank after tank: time 0, pumping's ends, changes of data, and the horizon.

    kind, tank, moment, call, product: what happens, and when. Without a call (-1), it is fixed.
    slope, at_once: over the stretch up to the event, and the cargo that comes at its end.
    floor, ceiling: the limits of the level at the event, the opening and closing levels included.
    level, rests: as planned. may_lose: whether the stretch may lose some of the rate.
    loss_cost, holding_cost: the second for each unit of level.
    safety_cost, safe_floor, safe_ceiling: over the stretch up to the event.
    """
    tanks = levels(instance).assign(holding_cost=instance.holding_cost)
    tanks = tanks.assign(has_closing=instance.closing_stock.notnull())
    events = pd.concat(
        [_pumping(plan, instance.sizes["time"]), *_under_way(instance), _changes(tanks)]
    )
    events = events.sort_values(["port", "product", "moment", "kind"], ignore_index=True)
    opens, tank = events.kind == OPENING, (events.port, events["product"])
    events["tank"] = opens.cumsum()
    data = pd.DataFrame({n: v.values[tank] for n, v in tanks.items() if "time" not in v.dims})

    # The data of the stretch after an event is that of the last change, or of time 0.
    after = events.moment.where(events.call < 0).ffill().clip(upper=tanks.sizes["time"] - 1)
    before = after.shift().where(~opens, 0)
    sides = (*tank, np.array([before, after], int))
    pumps = events.pump_change.groupby(events.tank).cumsum().shift().where(~opens, 0)
    events["slope"] = (pumps - tanks.rate.values[sides][0]).where(~opens, 0)
    events["floor"] = tanks.floor.values[sides].max(axis=0)
    events["ceiling"] = tanks.ceiling.values[sides].min(axis=0)
    for name in ("safe_floor", "safe_ceiling"):
        events[name] = tanks[name].values[sides][0]
    events["level"], rests = _replay(events, data)
    events["rests"] = rests
    _hold_losses(events, data, rests)
    closes = opens.shift(-1, fill_value=True)
    events.loc[closes, "floor"] = np.minimum(data.closing, events.ceiling)[closes]
    events.loc[opens, "floor"] = events.loc[opens, "ceiling"] = data.lifted[opens]
    events = events.assign(loss_cost=data.loss_cost, holding_cost=data.holding_cost * data.sign)
    events["safety_cost"] = data.safety_cost
    return xr.Dataset.from_dataframe(events.rename_axis("event"))


def _pumping(plan: xr.Dataset, horizon: int) -> pd.DataFrame:
    pumping = plan.quantity / plan.pump_rate
    earlier = ((plan.setting_up + pumping).rename(product="other") * worked_first(plan)).sum(
        "other"
    )
    begins = plan.start + plan.entry_time + earlier + plan.setting_up
    call, product = at = np.nonzero(plan.quantity.values)
    rate, quantity = plan.pump_rate.values[at], plan.quantity.values[at]
    at_once = np.isinf(rate)
    common = {"port": plan.port.values[call], "product": product, "call": call}
    return pd.concat(
        pd.DataFrame(common).assign(
            kind=kind,
            moment=moment.transpose("call", "product").values[at].clip(0, horizon),
            pump_change=np.where(at_once, 0, sign * rate),
            at_once=quantity * at_once * (kind == ENDS),
        )
        for kind, moment, sign in ((BEGINS, begins, 1), (ENDS, begins + pumping, -1))
    )


def _under_way(instance: xr.Dataset) -> Iterator[pd.DataFrame]:
    horizon = instance.sizes["time"]
    flows = pumping_under_way(instance).query(f"begins <= {horizon + TIME_TOLERANCE}")
    duration = flows.ends - flows.begins
    at_once = duration < TIME_TOLERANCE / 100
    for kind, moment, sign in ((BEGINS, flows.begins, 1), (ENDS, flows.ends, -1)):
        yield flows[["port", "product"]].assign(
            call=-1,
            kind=kind,
            moment=moment.clip(upper=horizon),
            pump_change=(sign * flows.quantity / duration).where(~at_once, 0),
            at_once=flows.quantity * at_once * (kind == ENDS),
        )


def _changes(tanks: xr.Dataset) -> pd.DataFrame:
    safe = tanks[["safe_floor", "safe_ceiling"]] * (tanks.safety_cost > 0)
    series = tanks[["rate", "floor", "ceiling"]].assign(safe).to_dataarray().values
    changes = np.pad(np.diff(series).any(axis=0), ((0, 0), (0, 0), (1, 1)), constant_values=True)
    port, product, moment = np.nonzero(changes & tanks.exists.values[..., None])
    kind = np.where(moment > 0, CHANGE, OPENING)
    fixed = {"port": port, "product": product, "moment": moment * 1.0, "kind": kind}
    return pd.DataFrame(fixed).assign(call=-1, pump_change=0.0, at_once=0.0)


def _replay(events: pd.DataFrame, data: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """The planned level at each event, and whether the stretch up to it ends resting."""
    steps = (events.slope * events.moment.diff()).fillna(0) + events.at_once
    unlimited = data.lifted + steps.groupby(events.tank).cumsum()
    lost = ((events.floor - unlimited) * data.soft).clip(lower=0).groupby(events.tank).cummax()
    return unlimited + lost, lost.groupby(events.tank).diff() > 0


def _hold_losses(events: pd.DataFrame, data: pd.DataFrame, rests: pd.Series) -> None:
    """Set `may_lose`, and hold the level on the floor where a made-up loss could otherwise pay.

    One would help to reach a closing level, so none may follow the plan's last. One would also
    save safety cost, or a loading tank's holding cost, so such a tank rests just as in the plan.
    """
    rests_to_come = rests[::-1].groupby(events.tank).cumsum()[::-1]
    as_planned = (data.sign < 0) & (data.holding_cost > 0) | (data.safety_cost > 0)
    is_free = data.soft & ~as_planned & (~data.has_closing | (rests_to_come > 0))
    pinned = rests & (as_planned | data.has_closing & (rests_to_come == 1))
    events["may_lose"] = (is_free | rests) & (events.kind != OPENING)
    events.loc[pinned, "ceiling"] = events.floor[pinned]
