"""Replays port calls under the rules. It shares no code with a model or the search."""

import pandas as pd
import xarray as xr

from mirp_linopy.core.plan import Verdict
from mirp_linopy.problems.general.checker.calls import read_calls
from mirp_linopy.problems.general.checker.ports import check_commitments, check_ports
from mirp_linopy.problems.general.checker.replay import Replay
from mirp_linopy.problems.general.checker.tanks import follow_tanks
from mirp_linopy.problems.general.checker.vessels import follow_vessel


def check(instance: xr.Dataset, calls: pd.DataFrame) -> Verdict:
    """Rows with the same vessel, port, start and departure are one call."""
    replay = Replay(instance)
    stays = read_calls(replay, calls)
    for vessel in range(instance.sizes["vessel"]):
        follow_vessel(replay, vessel, [call for call in stays if call.vessel == vessel])
    check_ports(replay, stays)
    check_commitments(replay, stays)
    follow_tanks(replay, stays)
    return replay.verdict()
