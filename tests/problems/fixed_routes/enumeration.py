"""The optimum by trying every order of events at each port, with a plain LP for each.

It uses no window, big-M or code of the formulations, so it shows that they cut off no optimum.
"""

from itertools import pairwise, permutations, product
from math import inf

import highspy

from mirp_linopy.problems.fixed_routes import PROBLEM

START, PUMPING, DEPARTURE = range(3)


def optimum(instance):
    full = PROBLEM.complete(instance)
    data = {name: full[name].values for name in full.data_vars}
    ports = full.indexes["port"]
    routes = [[ports.get_loc(port) for port in route if port] for route in data["route"]]
    for name in ("start_port", "end_port"):
        data[name] = ports.get_indexer(data[name])
    calls = [(v, n, port) for v, route in enumerate(routes) for n, port in enumerate(route)]
    choices = [
        list(_orders([call for call in calls if call[2] == port], data["berths"][port]))
        for port in range(len(ports))
    ]
    return min(_cost(data, routes, orders) for orders in product(*choices))


def _orders(calls, berths):
    for order in permutations(product(calls, range(3))):
        in_turn = all([e for c, e in order if c == call] == [0, 1, 2] for call in calls)
        if in_turn and all(sum(1 - e for _, e in order[:k]) <= berths for k in range(len(order))):
            yield order


def _cost(data, routes, orders):
    lp = highspy.Highs()
    lp.silent()
    times, cost = {}, lp.expr()
    for vessel, route in enumerate(routes):
        cost += _sail(lp, data, vessel, route, times)
    for port, order in enumerate(orders):
        level = lp.addVariable(data["opening_stock"][port], data["opening_stock"][port]) + 0
        now, net_rate = 0, data["rate"][port]
        for call, event in (*order, (None, START)):
            then = times[call][event] if call else float(data["horizon"])
            span = lp.addVariable(0)
            lp.addConstr(span + now == then)
            level, now = level + float(data["direction"][port] * net_rate) * span, then
            lp.addConstr(level >= data["min_stock"][port])
            lp.addConstr(level <= data["max_stock"][port])
            if event != START:
                net_rate += data["pump_rate"][call[0], port] * (1 if event == DEPARTURE else -1)
    lp.minimize(cost)
    solved = lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return lp.getObjectiveValue() if solved else inf


def _sail(lp, data, v, route, times):
    """Adds one vessel's rules and its calls' `times`, and returns its cost."""
    now, cargo, cost = lp.addVariable(data["start_time"][v]), float(data["opening_cargo"][v]), 0
    stops = [data["start_port"][v], *route, data["end_port"][v]]
    for n, (here, port) in enumerate(pairwise(stops)):
        leg = float(data["travel_time"][v, here, port])
        cost = cost + cargo * float(data["load_cost"][v] * leg) + data["travel_cost"][v, here, port]
        now = now + leg
        if n == len(route):
            break
        wait = lp.addVariable(0, data["max_wait"][v])
        quantity = lp.addVariable(data["min_quantity"][port], data["max_quantity"][port])
        start = now + wait
        pumping = start + data["preparation_time"][v, port]
        now = pumping + quantity * (1 / data["pump_rate"][v, port])
        times[v, n, port] = start, pumping, now
        cargo = quantity * float(data["direction"][port]) + cargo
        lp.addConstr(cargo >= data["heel"][v])
        lp.addConstr(cargo <= data["capacity"][v])
        cost += wait * data["waiting_cost"][v, port] + (now - start) * data["berth_cost"][v, port]
    lp.addConstr(now <= float(data["horizon"]))
    return cost
