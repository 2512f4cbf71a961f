"""Instances like MIRPLib's Group 2."""

import xarray as xr

from mirp_linopy.problems.trade_generator import draw_instance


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
    regions = [1] * loading_ports, [1] * discharging_ports
    instance = draw_instance("full-cargo", seed, *regions, vessels, classes, horizon)
    return instance.assign(spot_price=100.0)
