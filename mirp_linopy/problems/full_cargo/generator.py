"""Instances like MIRPLib's Group 2."""

import xarray as xr

from mirp_linopy.problems.shared.mirplib_generator import draw_instance, require_counts


def generate(
    seed: int = 0,
    *,
    loading_ports: int = 1,
    discharging_ports: int = 2,
    vessels: int = 6,
    classes: int = 2,
    horizon: int = 120,
) -> xr.Dataset:
    """A feasible instance with a region for each port."""
    require_counts(
        "full-cargo",
        loading_ports=loading_ports,
        discharging_ports=discharging_ports,
        vessels=vessels,
        classes=classes,
        horizon=horizon,
    )
    regions = (loading_ports, 1), (discharging_ports, 1)
    instance, _ = draw_instance("full-cargo", seed, *regions, vessels, classes, horizon)
    return instance.assign(spot_price=100.0)
