"""The parcels that the board fills in for the planner.

They are suggestions: the checker alone says whether they hold.
"""

from collections import defaultdict

import numpy as np

from mirp_linopy.board.calls import Call, Parcel
from mirp_linopy.board.case import Case
from mirp_linopy.board.history import Version

# Less than this share of a compartment is rounding.
TRACE = 1e-6

# By compartment, and then by product.
Contents = dict[str, dict[str, float]]


def stowed(version: Version, call: Call) -> Call:
    """`call` with a compartment for each parcel that lacks one, if the vessel has any."""
    case = version.case
    if not case.compartments(call.vessel):
        return call
    contents = _contents_before(version, call)
    parcels = [parcel for parcel in call.parcels if parcel.compartment]
    loose = [parcel for parcel in call.parcels if not parcel.compartment]
    _pump(version, contents, call, parcels)
    for parcel in sorted(loose, key=lambda parcel: case.direction(call.port, parcel.product)):
        parts = _spread(parcel, _room(version, contents, call, parcel.product))
        _pump(version, contents, call, parts)
        parcels += parts
    return call.but(parcels=tuple(parcels))


def unstowed(call: Call) -> Call:
    """`call` with one parcel for each product."""
    totals: dict[str, float] = defaultdict(float)
    for parcel in call.parcels:
        totals[parcel.product] += parcel.quantity
    return call.but(parcels=tuple(Parcel(product=p, quantity=q) for p, q in totals.items()))


def filled(version: Version, call: Call) -> Call:
    """A new call, which moves as much as the vessel and the tanks allow when it starts."""
    case, verdict = version.case, version.verdict
    port, period = case.position("port", call.port), min(int(call.start), case.horizon - 1)
    stock = verdict.stock.sel(port=call.port).interp(moment=min(call.start, case.horizon))
    aboard = verdict.cargo.sel(vessel=call.vessel).interp(moment=min(call.start, case.horizon))
    lowest, highest, most = (
        case.values(name, "port", "product", "time")[port, :, period]
        for name in ("min_stock", "max_stock", "max_quantity")
    )
    loads = case.values("direction", "port", "product")[port]
    share = (capacity(case, call.vessel) - aboard.values.sum()) / max((loads > 0).sum(), 1)
    to_load = np.minimum(stock.values - lowest, share)
    to_discharge = np.minimum(highest - stock.values, aboard.values)
    amounts = np.minimum(np.select([loads > 0, loads < 0], [to_load, to_discharge]), most)
    parcels = [
        Parcel(product=product, quantity=amount)
        for product, amount in zip(case.names("product"), amounts.tolist(), strict=True)
        if amount > TRACE * capacity(case, call.vessel)
    ]
    return stowed(version, call.but(parcels=tuple(parcels)))


def capacity(case: Case, vessel: str) -> float:
    stated = case.values("capacity", "vessel", "product")[case.position("vessel", vessel)].max()
    return float(stated) if stated > 0 else sum(case.compartments(vessel).values())


def _contents_before(version: Version, call: Call) -> Contents:
    case, contents = version.case, Contents()
    products, amounts = (
        case.values(name, "vessel", "compartment")[case.position("vessel", call.vessel)]
        for name in ("compartment_product", "compartment_cargo")
    )
    for name, product, amount in zip(case.names("compartment"), products, amounts, strict=True):
        contents[name] = defaultdict(float, {product: float(amount)})
    for earlier in version.calls_of(call.vessel):
        if earlier.start < call.start and earlier.id != call.id:
            _pump(version, contents, earlier, list(earlier.parcels))
    return contents


def _pump(version: Version, contents: Contents, call: Call, parcels: list[Parcel]) -> None:
    for parcel in parcels:
        if held := contents.get(parcel.compartment):
            change = version.case.direction(call.port, parcel.product) * parcel.quantity
            held[parcel.product] = max(held[parcel.product] + change, 0)


def _room(version: Version, contents: Contents, call: Call, product: str) -> dict[str, float]:
    """What each compartment can take or give of the product. Those that hold it come first."""
    case, room = version.case, {}
    reserved = case.values("dedicated_to", "vessel", "compartment")
    for name, size in case.compartments(call.vessel).items():
        held = contents[name][product]
        only = reserved[case.position("vessel", call.vessel), case.position("compartment", name)]
        free = sum(contents[name].values()) - held <= TRACE * size and only in ("", product)
        room[name] = (size - held) * free if case.direction(call.port, product) > 0 else held
    return dict(sorted(room.items(), key=lambda item: -contents[item[0]][product]))


def _spread(parcel: Parcel, room: dict[str, float]) -> list[Parcel]:
    """What does not fit goes with the last part, where the checker will tell of it."""
    parts, left = {}, parcel.quantity
    for name, fits in room.items():
        if (part := min(left, fits)) > TRACE * parcel.quantity:
            parts[name], left = part, left - part
    last = list(parts)[-1] if parts else next(iter(room))
    parts[last] = parts.get(last, 0) + left
    return [parcel.but(compartment=name, quantity=part) for name, part in parts.items()]
