"""The optimum of a tiny instance of either MIRPLib problem, from all its plans.

With whole-numbered data and fixed routes the quantities form a network flow, so whole quantities
are enough. Only the completed data comes from the package.
"""

from collections import Counter
from functools import cache
from itertools import product
from math import inf
from types import SimpleNamespace

from mirp_linopy.problems import problem_of


def optimum(instance, leeway=0):
    """The least cost, or inf without a plan, when stocks may be `leeway` beyond their limits."""
    full = problem_of(instance).complete(instance)
    data = SimpleNamespace(**{name: values.values.tolist() for name, values in full.items()})
    data.ports, data.whole = list(full.port.values), full.attrs["problem"] == "full-cargo"
    spot_cost = cache(lambda port, work: _spot_cost(data, port, work, leeway))
    best = inf
    for fleet in product(*(_schedules(data, v).items() for v in range(len(data.capacity)))):
        sailings = [sailing for (_, own), _ in fleet for sailing in own]
        if len(set(sailings)) == len(sailings):
            work = sorted(operation for (own, _), _ in fleet for operation in own)
            cost = sum(cost for _, cost in fleet)
            for port in range(len(data.ports)):
                cost += spot_cost(port, tuple(op[1:] for op in work if op[0] == port))
            best = min(best, cost)
    return best


def _schedules(data, v):
    """The least cost of each (operations, sailings that no sister may share) of one vessel."""
    found, capacity = {}, int(data.capacity[v])

    def visit(port, t, cargo, work, sailed, cost):
        if t >= data.horizon:
            return
        sign = data.direction[port]
        for quantity in _quantities(data, port, t, capacity):
            after, done, paid = cargo + sign * quantity, work, cost
            if not 0 <= after <= capacity:
                continue
            if quantity:
                done += ((port, t, quantity),)
            if quantity and not data.whole:
                paid += data.attempt_cost * t - (sign < 0) * data.price[port][t] * quantity
            if not (data.whole and quantity):
                visit(port, t + 1, after, done, sailed, paid)
            may_leave = after == (capacity if sign > 0 else 0)
            if may_leave:
                total = paid - data.early_finish_reward * (data.horizon - 1 - t)
                found[done, sailed] = min(total, found.get((done, sailed), inf))
            for to in range(len(data.ports)):
                coastal = not data.whole and to != port and data.region[to] == data.region[port]
                if data.allowed[v][to] and (coastal or (may_leave and data.direction[to] != sign)):
                    saved = data.ballast_discount[v] * (data.direction[to] > sign)
                    fare = data.travel_cost[v][port][to] * (1 - saved) + data.port_fee[v][to]
                    leg = ((data.vessel_class[v], port, to, t),) * data.whole
                    arrival = t + int(data.travel_time[v][port][to][t])
                    visit(to, arrival, after, done, sailed + leg, paid + fare)

    first = data.ports.index(data.start_port[v])
    visit(first, int(data.start_time[v]), data.opening_cargo[v], (), (), data.port_fee[v][first])
    if data.start_time[v] >= data.horizon or (not data.whole and data.optional[v]):
        found[(), ()] = min(0, found.get(((), ()), inf))
    return found


def _quantities(data, port, t, capacity):
    if data.whole:
        return [0, capacity]
    least, most = data.min_quantity[port][t], data.max_quantity[port][t]
    return [0, *(q for q in range(1, capacity + 1) if least <= q <= most)]


def _spot_cost(data, port, work, leeway):
    """The cheapest trade that keeps a port within its limits, under `work` (period, quantity)."""
    if any(n > data.berths[port][t] for t, n in Counter(t for t, _ in work).items()):
        return inf
    cheapest, net = {0: 0.0}, 0  # By the amount traded so far.
    plenty = int(sum(data.rate[port]) + data.opening_stock[port] + max(data.min_stock[port]))
    total = plenty if data.whole else min(plenty, data.spot_total_limit[port])
    for t in range(data.horizon):
        net += data.rate[port][t] - sum(quantity for period, quantity in work if period == t)
        price = data.spot_price[port][t] * data.spot_discount**t
        limit = inf if data.whole else data.spot_limit[port][t]
        before, cheapest = cheapest, {}
        for (had, cost), traded in product(before.items(), range(int(total) + 1)):
            stock = data.opening_stock[port] + data.direction[port] * (net - traded)
            within = data.min_stock[port][t] - leeway <= stock <= data.max_stock[port][t] + leeway
            if within and 0 <= traded - had <= limit:
                cheapest[traded] = min(cheapest.get(traded, inf), cost + price * (traded - had))
    return min(cheapest.values(), default=inf)
