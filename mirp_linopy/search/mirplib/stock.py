"""Replay a port's level from the first changed period until it rejoins its old path.

Spot trade is limited per period, so a need may have to be met ahead of time. Two levels bracket all
that trade can reach: `lazy` and `eager`. What even they cannot keep within limits is `excess`.
"""

from mirp_linopy.kernels.arrays import NEVER
from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.search.mirplib.layout import ProblemData, SearchState


@inlined
def tank_excess(data: ProblemData, state: SearchState, port: int) -> float:
    tank = state.tanks[port]
    return tank.excess + max(tank.spot - data.ports[port].spot_total_limit, 0.0)


@inlined
def penalised_cost(data: ProblemData, state: SearchState, port: int) -> float:
    totals, spot_cost = state.totals[0], state.tanks[port].spot_cost
    weight = totals.weight * data.ports[port].urgency
    return totals.spot_share * spot_cost + weight * tank_excess(data, state, port)


@inlined
def replay(data: ProblemData, state: SearchState, port: int, threshold: float, keep: bool) -> float:
    """The change in the tank's penalised cost; NEVER once that must pass `threshold`."""
    tank, nodes = state.tanks[port], state.nodes[port]
    lazy = eager = data.ports[port].opening
    if tank.first > 0:
        lazy, eager = nodes[tank.first - 1].lazy, nodes[tank.first - 1].eager
    more_spot = more_cost = more_excess = 0.0
    last, share = tank.last, state.totals[0].spot_share
    weight = state.totals[0].weight * data.ports[port].urgency
    for period in range(tank.first, data.horizon):
        node = nodes[period]
        change = node.rate - node.moved
        lazy += change
        eager = max(eager + change - node.spot_limit, node.low)
        beyond_trade = max(eager - node.high, 0.0)
        spot = max(lazy - node.high, 0.0) - beyond_trade
        excess = beyond_trade + max(node.low - lazy, 0.0)
        lazy, eager = min(max(lazy, node.low), node.high), min(eager, node.high)
        more_spot += spot - node.spot
        more_cost += (spot - node.spot) * node.spot_price
        more_excess += excess - node.excess
        apart = max(abs(lazy - node.lazy), abs(eager - node.eager))
        if keep:
            node.lazy, node.eager, node.spot, node.excess = lazy, eager, spot, excess
        if period >= last:
            if apart <= data.tolerance:
                break
            # Later periods can win back little more than the two paths are apart.
            if not keep and share * more_cost + weight * (more_excess - apart) > threshold:
                return NEVER
    limit = data.ports[port].spot_total_limit
    over_total = max(tank.spot + more_spot - limit, 0.0) - max(tank.spot - limit, 0.0)
    if keep:
        tank.spot += more_spot
        tank.spot_cost += more_cost
        tank.excess += more_excess
    return share * more_cost + weight * (more_excess + over_total)


@inlined
def headroom(data: ProblemData, state: SearchState, port: int, period: int) -> float:
    """How much more a call could move, looking a few weeks ahead."""
    room = NEVER
    for later in range(period, min(period + 40, data.horizon)):
        node = state.nodes[port, later]
        room = min(room, node.lazy - node.low)
    return room


@inlined
def first_opening(
    data: ProblemData, state: SearchState, port: int, period: int, quantity: float
) -> int:
    """The first period from `period` with a free berth and room for `quantity`; else `period`."""
    for later in range(max(period, 0), min(period + 20, data.horizon)):
        node = state.nodes[port, later]
        if node.working < node.berths and node.lazy - node.low >= quantity:
            return later
    return period
