"""The paths and the functions of risks.smk."""

from mirp_linopy import InputError
from mirp_linopy.core.names import BASE
from mirp_linopy.study.config import Stress

RISKS = (CASE / "{run}" / "stress").as_posix()
ALL_RISKS = (RESULTS / "stress.csv").as_posix()
CHANGES = (CASE / "changes-from-{origin}").as_posix()


wildcard_constraints:
    origin=f"{BASE}|start",


def origins_of(path):
    """The plans from which a case departs: the best of its base scenario, and its start."""
    case, (instance, _, horizon) = study.cases[path], path.split("/")
    origins = {}
    if case.scenario != BASE:
        origins[BASE] = BEST.format(case=f"{instance}/{BASE}/{horizon}")
    if case.start and Path(case.start).suffix.lower() == ".nc":
        origins["start"] = case.start
    return origins


def all_changes(wildcards):
    pages = [
        f"{CHANGES}.html".format(case=path, origin=origin)
        for path in cases()
        for origin in origins_of(path)
    ]
    with plain_errors():
        if not pages:
            raise InputError(
                f"{study.source}: has nothing to compare. Add scenarios, or a start that is a "
                ".nc file; see config/README.md."
            )
    return pages


def all_risks(wildcards):
    return [Path(plan).with_name("stress.nc").as_posix() for plan in all_plans(wildcards)]


def labels_of_runs():
    return [
        case.labels | {"horizon": Path(path).name, "run": run}
        for path, case in cases().items()
        for run in case.runs
    ]
