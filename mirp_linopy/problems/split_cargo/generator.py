"""Instances like MIRPLib's Group 1."""

import numpy as np
import xarray as xr

from mirp_linopy.problems.shared.mirplib_generator import (
    LARGEST_VESSEL,
    draw_instance,
    require_counts,
)


def generate(
    seed: int = 0,
    *,
    loading_regions: int = 1,
    loading_ports: int = 1,
    discharging_regions: int = 1,
    discharging_ports: int = 3,
    vessels: int = 6,
    classes: int = 2,
    horizon: int = 45,
) -> xr.Dataset:
    """A feasible instance. The numbers of ports are per region."""
    require_counts(
        "split-cargo",
        loading_regions=loading_regions,
        loading_ports=loading_ports,
        discharging_regions=discharging_regions,
        discharging_ports=discharging_ports,
        vessels=vessels,
        classes=classes,
        horizon=horizon,
    )
    regions = (loading_regions, loading_ports), (discharging_regions, discharging_ports)
    instance, _ = draw_instance("split-cargo", seed, *regions, vessels, classes, horizon)
    rng = np.random.default_rng([seed, 1])
    ports = instance.sizes["port"]
    return instance.assign(
        min_quantity=("port", rng.integers(6, 17, ports) * 5.0),
        max_quantity=float(LARGEST_VESSEL),
        price=round(rng.uniform(5, 5.6), 2) * (instance.role == "discharging"),
        attempt_cost=0.01,
        spot_price=1.0,
        spot_limit=np.floor(0.5 * instance.rate + 0.5),
        spot_total_limit=2 * instance.rate.isel(time=0, drop=True),
    )
