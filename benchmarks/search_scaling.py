"""How the search depends on the horizon, the threads, and the units of money and quantity.

MIRPLIB_DIR=/path/to/mirplib python benchmarks/search_scaling.py
"""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from threading import Event

import xarray as xr

import mirp_linopy as mirp
from mirp_linopy.problems import problem_of
from mirp_linopy.reporting.records import excess, records
from mirp_linopy.search.annealing.schedule import COOLING
from mirp_linopy.search.mirplib.searcher import MirplibSearcher

# With the horizon at which other units are tried.
CASES = {"LR1_1_DR1_4_VC3_V12a": 45, "LR1_DR04_VC05_V17b": 120}
HORIZONS = (60, 120, 360)
# The moves grow with the horizon, so that each cycle cools about as far.
MEMBERS, STAGE_MOVES_PER_PERIOD = 4, 1_500
SEEDS, SECONDS = range(3), 6
# Factors on money and on quantities.
UNITS = ((1, 1), (1000, 1), (1, 1000), (1, 0.0137))
MONEY = ("port_fee", "cost_per_km", "travel_cost", "early_finish_reward", "attempt_cost")
PRICES = ("price", "spot_price")
QUANTITIES = (
    *("rate", "opening_stock", "min_stock", "max_stock", "capacity", "opening_cargo"),
    *("min_quantity", "max_quantity", "spot_limit", "spot_total_limit"),
)


def main() -> None:
    library = Path(os.environ["MIRPLIB_DIR"])
    folders = {name: next(library.rglob(name)) for name in CASES}
    print("| instance | periods | million moves a second, 1 thread | 2 threads | ratio |")
    print("|---|--:|--:|--:|--:|")
    for name, folder in folders.items():
        for horizon in HORIZONS:
            instance = mirp.load(folder, horizon=horizon)
            one, two = (moves_per_second(instance, threads) / 1e6 for threads in (1, 2))
            print(f"| {name} | {horizon} | {one:.2f} | {two:.2f} | {two / one:.2f} |", flush=True)
    print("\n| instance | money times | quantities times | mean excess | least | greatest |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, folder in folders.items():
        instance = mirp.load(folder, horizon=CASES[name])
        for money, quantity in UNITS:
            by_seed = excesses(instance, money, quantity)
            cells = " | ".join(f"{100 * of(by_seed):+.2f} %" for of in (mean, min, max))
            print(f"| {name} | {money} | {quantity} | {cells} |", flush=True)


def moves_per_second(instance: xr.Dataset, threads: int) -> float:
    """Over one whole cycle of annealing."""
    full = problem_of(instance).complete(instance)
    searcher = MirplibSearcher(full, None, 0, split_visits=full.attrs["problem"] == "split-cargo")
    population, start = searcher.population, searcher.start
    moves = STAGE_MOVES_PER_PERIOD * full.sizes["time"]
    with ThreadPoolExecutor(threads) as pool:
        began = time.perf_counter()
        list(population.cycle(pool, [start] * MEMBERS, lambda _: moves, Event(), COOLING))
        return population.moves / (time.perf_counter() - began)


def excesses(instance: xr.Dataset, money: float, quantity: float) -> list[float]:
    """For each seed, with the instance in other units."""
    factors = dict.fromkeys(MONEY, money) | dict.fromkeys(QUANTITIES, quantity)
    factors |= dict.fromkeys(PRICES, money / quantity)
    scaled = instance.assign({n: instance[n] * by for n, by in factors.items() if n in instance})
    case = instance.attrs["name"], instance.attrs["problem"], int(instance.horizon)
    record = money * records()[case].objective
    plans = (
        mirp.solve(scaled, method="search", time_limit=SECONDS, threads=2, seed=seed)
        for seed in SEEDS
    )
    return [excess(plan.objective, record) for plan in plans]


if __name__ == "__main__":
    main()
