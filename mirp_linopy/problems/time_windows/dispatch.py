"""Turns a list of intended stops into port calls that break no rule but the stock limits.

A stop is a row of numbers: its vessel, its port, and then
  patience: 0 enters at once, and 1 waits until one of the port's tanks is about to reach its limit;
  for each product, the share to move of what the vessel could;
  for each compartment, the product to load into it if it is empty.
"""

from typing import NamedTuple

import numpy as np
import xarray as xr

from mirp_linopy.kernels.compiling import inlined
from mirp_linopy.problems.time_windows.nodes import start_ports

VESSEL, PORT, PATIENCE, SHARES = range(4)
# As a share: move no more than the tank needs to last until the horizon.
AS_NEEDED = -1.0
NEGLIGIBLE = 1e-9
NEVER = 1e30


class Data(NamedTuple):
    """The instance as plain arrays.

    By time t, between `rate * t - leeway` and `rate * t + room` must have been moved at a tank.
    `turns` has each port's products in the order of handling.
    """

    start_port: np.ndarray
    opening_product: np.ndarray
    turns: np.ndarray
    leeway: np.ndarray
    room: np.ndarray
    time_per_unit: np.ndarray
    allowed: np.ndarray
    berth_gap: np.ndarray
    berths: np.ndarray
    compartment_capacity: np.ndarray
    compartment_cargo: np.ndarray
    direction: np.ndarray
    entry_time: np.ndarray
    exit_time: np.ndarray
    max_visits: np.ndarray
    port_fee: np.ndarray
    rate: np.ndarray
    setup_cost: np.ndarray
    setup_time: np.ndarray
    start_time: np.ndarray
    travel_cost: np.ndarray
    travel_time: np.ndarray
    window_closes: np.ndarray
    window_opens: np.ndarray


class State(NamedTuple):
    """Where a replay stands, by vessel and by port, and what it did at each stop."""

    last_port: np.ndarray
    clock: np.ndarray
    cargo: np.ndarray
    stowed: np.ndarray
    free: np.ndarray
    visits: np.ndarray
    moved: np.ndarray
    stays: np.ndarray
    quantities: np.ndarray


def data_of(instance: xr.Dataset) -> Data:
    loads = instance.direction > 0
    above = instance.max_stock - instance.opening_stock
    below = instance.opening_stock - instance.min_stock
    names = instance.compartment_product.values
    positions = (
        start_ports(instance),
        instance.indexes["product"].get_indexer(names.ravel()).reshape(names.shape),
        np.argsort(instance.direction.values, kind="stable"),
    )
    numbers = [above.where(loads, below), below.where(loads, above), 1 / instance.pump_rate]
    numbers += [instance[name] for name in Data._fields[len(positions) + len(numbers) :]]
    return Data(
        *(np.array(values, np.int64, order="C") for values in positions),
        *(np.nan_to_num(np.array(v.values, float, order="C"), posinf=NEVER) for v in numbers),
    )


def empty_state(data: Data, stops: int) -> State:
    (vessels, holds), (ports, products) = data.compartment_cargo.shape, data.rate.shape
    return State(
        last_port=np.zeros(vessels, np.int64),
        clock=np.zeros(vessels),
        cargo=np.zeros((vessels, holds)),
        stowed=np.zeros((vessels, holds), np.int64),
        free=np.zeros(ports),
        visits=np.zeros(ports),
        moved=np.zeros((ports, products)),
        stays=np.zeros((stops, 2)),
        quantities=np.zeros((stops, products, holds)),
    )


@inlined
def dispatch(data: Data, state: State, stops: np.ndarray, count: int) -> tuple[int, float, float]:
    """The first stop that cannot be made (-1: none), the cost, and all shortage and overflow."""
    _reset(data, state)
    horizon = data.berths.shape[1]
    cost = lack = 0.0
    for at in range(count):
        vessel, port = int(stops[at, VESSEL]), int(stops[at, PORT])
        here = state.last_port[vessel]
        full = state.visits[port] >= data.max_visits[port]
        if here == port or full or not data.allowed[vessel, port]:
            return at, cost, lack
        if here < 0:
            here = data.start_port[vessel]
        ready = max(state.clock[vessel] + data.travel_time[vessel, here, port], state.free[port])
        if stops[at, PATIENCE] > 0:
            ready += stops[at, PATIENCE] * max(_due(data, state, vessel, port) - ready, 0.0)
        start, first_period = _next_window(data, port, ready)
        now = start + data.entry_time[vessel, port]
        for turn in range(data.turns.shape[1]):
            now, fee, late = _transfer(data, state, stops, at, data.turns[port, turn], now)
            cost, lack = cost + fee, lack + late
        departure, last_period = _next_window(data, port, now + data.exit_time[vessel, port])
        for period in range(first_period, last_period + 1):
            if period == horizon or not data.berths[port, period]:
                return at, cost, lack
        cost += data.travel_cost[vessel, here, port] + data.port_fee[vessel, port]
        state.last_port[vessel], state.clock[vessel] = port, departure
        state.free[port] = departure + data.berth_gap[port]
        state.visits[port] += 1
        state.stays[at, 0], state.stays[at, 1] = start, departure
    for port in range(data.rate.shape[0]):
        for product in range(data.rate.shape[1]):
            need = data.rate[port, product] * horizon - data.leeway[port, product]
            lack += max(need - state.moved[port, product], 0.0)
    return -1, cost, lack


@inlined
def _reset(data: Data, state: State) -> None:
    for vessel in range(len(state.clock)):
        state.last_port[vessel], state.clock[vessel] = -1, data.start_time[vessel]
        for hold in range(state.cargo.shape[1]):
            state.cargo[vessel, hold] = data.compartment_cargo[vessel, hold]
            state.stowed[vessel, hold] = data.opening_product[vessel, hold]
    for port in range(len(state.free)):
        state.free[port] = state.visits[port] = 0
        for product in range(state.moved.shape[1]):
            state.moved[port, product] = 0


@inlined
def _due(data: Data, state: State, vessel: int, port: int) -> float:
    """The last moment to enter, within a window, before one of the tanks reaches its limit."""
    due = data.berths.shape[1] - 1.0
    for product in range(data.rate.shape[1]):
        if data.rate[port, product] > 0:
            left = data.leeway[port, product] + state.moved[port, product]
            due = min(due, left / data.rate[port, product] - data.setup_time[port, product])
    due = max(due - data.entry_time[vessel, port], 0.0)
    period = int(due)
    if period > 0 and due < period + data.window_opens[port, period]:
        period -= 1
    return min(due, period + data.window_closes[port, period])


@inlined
def _next_window(data: Data, port: int, moment: float) -> tuple[float, int]:
    """The first moment from `moment` on at which the port is open, and its period."""
    horizon = data.berths.shape[1]
    for period in range(int(min(moment - NEGLIGIBLE, horizon)), horizon):
        closes = period + data.window_closes[port, period]
        if data.berths[port, period] and moment <= closes + NEGLIGIBLE:
            return max(moment, period + data.window_opens[port, period]), period
    return horizon + 1.0, horizon


@inlined
def _transfer(
    data: Data, state: State, stops: np.ndarray, at: int, product: int, now: float
) -> tuple[float, float, float]:
    """Move one product, largest compartment first. Returns its end, its cost and the lack."""
    vessel, port = int(stops[at, VESSEL]), int(stops[at, PORT])
    direction, share = data.direction[port, product], stops[at, SHARES + product]
    rate, total = data.rate[port, product], state.moved[port, product]
    wanted = 0.0
    for hold in range(state.cargo.shape[1]):
        state.quantities[at, product, hold] = 0
        wanted += share * abs(direction) * _available(data, state, stops, at, product, hold)
    if share == AS_NEEDED:
        wanted = abs(direction) * (rate * data.berths.shape[1] - data.leeway[port, product] - total)
    # What the tank gains on the vessel while one unit is pumped.
    gain = rate * data.time_per_unit[vessel, port, product] - 1
    quantity, most = 0.0, wanted
    while most - quantity > NEGLIGIBLE:
        if gain < 0:
            fits = data.room[port, product] + rate * (now + data.setup_time[port, product]) - total
            most = min(wanted, fits / -gain)
        largest, amount = 0, 0.0
        for hold in range(state.cargo.shape[1]):
            available = _available(data, state, stops, at, product, hold)
            if available > amount:
                largest, amount = hold, available
        amount = min(amount, most - quantity)
        if amount <= NEGLIGIBLE:
            break
        now, quantity = now + data.setup_time[port, product], quantity + amount
        state.cargo[vessel, largest] += direction * amount
        state.stowed[vessel, largest] = product
        state.quantities[at, product, largest] = amount
    if quantity == 0:
        return now, 0.0, 0.0
    state.moved[port, product] += quantity
    lack = max(rate * now - data.leeway[port, product] - total + max(quantity * gain, 0.0), 0.0)
    now += quantity * data.time_per_unit[vessel, port, product]
    return now, data.setup_cost[port, product], lack


@inlined
def _available(
    data: Data, state: State, stops: np.ndarray, at: int, product: int, hold: int
) -> float:
    """How much of `product` the compartment could still take or give at this stop."""
    vessel, port = int(stops[at, VESSEL]), int(stops[at, PORT])
    cargo, stowed = state.cargo[vessel, hold], state.stowed[vessel, hold]
    if cargo <= NEGLIGIBLE:
        stowed = int(stops[at, SHARES + data.rate.shape[1] + hold])
    if stowed != product or state.quantities[at, product, hold] > 0:
        return 0.0
    loads = data.direction[port, product] > 0
    return data.compartment_capacity[vessel, hold] - cargo if loads else cargo
