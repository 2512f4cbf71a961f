"""The process in which HiGHS runs, so that it can be ended on time and cannot crash its caller.

It reads one pickled request, and writes pickled (status, solution, bound, nodes) messages, of which
only the last has a status. It ends when its input closes, and so never outlives its caller.
"""

import os
import pickle
import sys
import time
from math import nan
from threading import Lock, Thread
from typing import Any

import highspy
import numpy as np

SECONDS_BETWEEN_BOUNDS = 0.5
Status = highspy.HighsModelStatus
# The caller tells unbounded from infeasible. Any other status is a failure.
VERDICTS = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    Status.kUnboundedOrInfeasible: "infeasible",
    Status.kTimeLimit: "stopped",
    Status.kSolutionLimit: "stopped",
    Status.kIterationLimit: "stopped",
    Status.kInterrupt: "stopped",
    Status.kUnknown: "stopped",
}


def main() -> None:
    channel, lock = os.fdopen(os.dup(1), "wb"), Lock()
    os.dup2(2, 1)  # HiGHS logs to standard output.
    request = pickle.load(sys.stdin.buffer)
    Thread(target=_exit_with_caller, daemon=True).start()

    def send(*message: Any) -> None:
        with lock:
            pickle.dump(message, channel)
            channel.flush()

    highs = highspy.Highs()
    for option, value in request["options"].items():
        if highs.setOptionValue(option, value) == highspy.HighsStatus.kError:
            sys.exit(f"HiGHS refuses the option {option}")
    arrays = request["arrays"]
    if highs.passModel(*arrays) == highspy.HighsStatus.kError:
        send(verdict(Status.kModelError), None, nan, nan)
        os._exit(0)
    if (start := request["start"]) is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    last_bound_at = 0.0

    def on_solution(event: Any) -> None:
        found = event.data_out
        send(None, np.array(found.mip_solution), found.mip_dual_bound, found.mip_node_count)

    def on_pause(event: Any) -> None:
        nonlocal last_bound_at
        if time.monotonic() - last_bound_at > SECONDS_BETWEEN_BOUNDS:
            last_bound_at = time.monotonic()
            send(None, None, event.data_out.mip_dual_bound, event.data_out.mip_node_count)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    highs.setOptionValue("time_limit", max(request["deadline"] - time.time(), 0.01))
    highs.run()
    info, status = highs.getInfo(), verdict(highs.getModelStatus())
    solved = info.primal_solution_status == 2 and status != "infeasible"
    solution = np.array(highs.getSolution().col_value) if solved else None
    if status not in ("optimal", "stopped"):
        send(status, solution, nan, nan)
    elif arrays[-1].any():
        send(status, solution, info.mip_dual_bound, info.mip_node_count)
    else:
        send(status, solution, _dual_bound(highs, arrays), 0)
    os._exit(0)


def verdict(status: highspy.HighsModelStatus) -> str:
    return VERDICTS.get(status) or highspy.Highs().modelStatusToString(status)


def _dual_bound(highs: highspy.Highs, arrays: tuple[Any, ...]) -> float:
    """The Lagrangian bound of an LP's row prices, which holds however inexact they are."""
    optimum = highs.getObjectiveValue() if highs.getModelStatus() == Status.kOptimal else nan
    prices = np.array(highs.getSolution().row_dual)
    if not highs.getSolution().dual_valid:
        return optimum
    cost, lower, upper, row_lower, row_upper, starts, columns, values, _ = arrays[6:]
    prices[~np.isfinite(np.where(prices > 0, row_lower, row_upper))] = 0
    reduced = cost - np.bincount(columns, values * prices.repeat(np.diff(starts)), len(cost))
    weights = np.concatenate([prices, reduced])
    limits = np.where(weights > 0, np.r_[row_lower, lower], np.r_[row_upper, upper])
    # A column without a limit counts as priced out only within HiGHS's dual tolerance.
    counted = (weights != 0) & (np.isfinite(limits) | (abs(weights) > 1e-7))
    bound = float(weights[counted] @ limits[counted])
    return bound if np.isfinite(bound) else nan


def _exit_with_caller() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
