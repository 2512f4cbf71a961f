import numpy as np
from problems.split_cargo.cases import tiny

QUANTITIES = ("rate", "opening_stock", "max_stock", "min_quantity", "spot_limit")


def fractional(problem, seed, horizon=7):
    """A tiny instance whose quantities fit no grid, and are in an odd unit."""
    instance, rng = tiny(problem, seed, horizon), np.random.default_rng(seed)
    for name in sorted(set(QUANTITIES) & set(instance)):
        low, high = (1, 1.3) if name == "max_stock" else (0.8, 1)
        instance[name] = instance[name] * rng.uniform(low, high, instance[name].shape)
    smaller = rng.uniform(0.8, 1, 2) ** (instance.vessel_class.values == "")
    for name in ("capacity", "opening_cargo"):
        instance[name] = instance[name] * instance.vessel.copy(data=smaller)
    return instance
