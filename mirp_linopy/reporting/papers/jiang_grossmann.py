"""Tables 2-7 of Jiang and Grossmann, "Alternative mixed-integer linear programming models of a
maritime inventory routing problem"."""

from collections.abc import Mapping, Sequence
from math import nan

import pandas as pd

from mirp_linopy.core.plan import Plan, relative_gap
from mirp_linopy.problems import problem_of

TITLE = "Jiang and Grossmann, Tables 2-7: four formulations compared"
MODELS = {"slots": "S", "slots-reformulated": "RS", "events": "E", "discrete": "D"}
# Table 1: loading ports, discharging ports, vessels, berths and days.
SIZES: dict[tuple[int, ...], str] = {
    (1, 2, 2, 1, 60): "1",
    (2, 4, 3, 1, 70): "2",
    (4, 2, 3, 1, 70): "3",
    (3, 7, 6, 1, 80): "4",
    (2, 4, 3, 2, 70): "5",
    (4, 2, 3, 2, 70): "6",
}
STATISTICS = ("rows", "columns", "binaries", "objective", "LP bound", "seconds", "nodes")
PUBLISHED = {
    ("1", "S"): (605, 478, 18, 6903, 6673, 0.026, 2.6),
    ("1", "RS"): (630, 546, 18, 6903, 6673, 0.025, 3),
    ("1", "E"): (2599, 1613, 162, 6963, 1673, 55.779, 14491),
    ("1", "D"): (73483, 53041, 21120, 7386, 1850, 12.163, 3987),
    ("2", "S"): (1281, 878, 45, 12818, 12054, 0.046, 12.2),
    ("2", "RS"): (1308, 1021, 45, 12818, 12054, 0.043, 4.1),
    ("2", "E"): (7003, 4399, 405, 12818, 2721, 1144, 151738),
    ("2", "D"): (126621, 92261, 36960, 14755, 3108, 11952, 3591519),
    ("3", "S"): (1287, 878, 45, 8934, 7891, 0.055, 18.1),
    ("3", "RS"): (1314, 1021, 45, 8934, 7891, 0.045, 10),
    ("3", "E"): (7009, 4399, 405, 8944, 2717, 4053, 507901),
    ("3", "D"): (126621, 92261, 36960, 11081, 3046, 9278, 2502848),
    ("4", "S"): (6382, 4097, 192, 15826, 8189, 0.311, 141.8),
    ("4", "RS"): (6290, 4589, 192, 15826, 8189, 0.201, 20.8),
    ("4", "E"): (43188, 27811, 1728, nan, 2901, 360000, nan),
    ("4", "D"): (613927, 452161, 172800, nan, 3482, 360000, nan),
    ("5", "E"): (7003, 4399, 405, 12475, 2721, 15084, 2473794),
    ("5", "D"): (126621, 92261, 36960, 14546, 3102, 23088, 6615928),
    ("6", "E"): (7009, 4399, 405, 9011, 2717, 17452, 2435492),
    ("6", "D"): (126621, 92261, 36960, 11164, 3049, 8556, 2422197),
}
COUNTS = ("runs", "with a plan", "solved")
REMARKS = (
    "The paper prints no instance data. Ours are generated to the sizes of its Table 1, with our "
    "own routes and costs, so objectives and LP bounds compare between formulations, not with the "
    "paper's.",
    "Figures are means over the runs that have them; the paper's are over ten instances. Compare "
    "objectives only where every run has a plan.",
    "Our models have variables only for the calls on a route, and valid inequalities, which the "
    "paper leaves out on purpose. Sizes, LP bounds and nodes differ for that reason too.",
    "Our seconds are wall time for the whole solve, with building the model and its LP bound. The "
    "paper's are CPU time of CPLEX 12.5 on a 3 GHz Xeon E3110.",
    "D holds only the plans that fit its grid. Its LP bound, its gap and whether it is solved "
    "refer to that model, and prove nothing about the problem itself.",
    "In the paper S and RS are cheaper than E on problems 1 and 3. Here they also limit stock at "
    "the moment pumping begins, so the three have the same optimum.",
    "S and RS cannot model the parallel docks of problems 5 and 6. On problem 4 the paper found "
    "no plan with E or D.",
)


def comparison(
    plans: Sequence[Plan], labels: Sequence[Mapping[str, str]]
) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
    """One block of rows for each of the paper's problems, which are told apart by their sizes."""
    runs: dict[tuple[str, str], list[dict[str, float]]] = {}
    for plan, label in zip(plans, labels, strict=True):
        key = _problem(plan), MODELS.get(plan.run.get("formulation", ""), "")
        if all(key) and label.get("scenario", "base") == "base":
            runs.setdefault(key, []).append(_figures(plan))
    ours = {key: _summary(pd.DataFrame(figures)) for key, figures in runs.items()}
    rows = []
    for problem in sorted({problem for problem, _ in runs}):
        for statistic in (*STATISTICS, "gap %", *COUNTS):
            row: list[object] = [problem, statistic]
            for model in MODELS.values():
                published = dict(zip(STATISTICS, PUBLISHED.get((problem, model), ()), strict=False))
                row += [ours.get((problem, model), {}).get(statistic, nan)]
                row += [published.get(statistic, nan)]
            rows.append(row)
    columns = [name for model in MODELS.values() for name in (model, f"{model} (paper)")]
    remarks: tuple[str, ...] = REMARKS
    if left_out := len(plans) - sum(map(len, runs.values())):
        remarks += (f"Runs left out, as scenarios or not of one of the six sizes: {left_out}.",)
    return TITLE, pd.DataFrame(rows, columns=["problem", "statistic", *columns]), remarks


def _problem(plan: Plan) -> str:
    if plan.instance.attrs["problem"] != "fixed-routes":
        return ""
    full = problem_of(plan.instance).complete(plan.instance)
    ports = ((full.direction == direction).sum() for direction in (1, -1))
    size = *ports, full.sizes["vessel"], full.berths.max(), full.horizon
    return SIZES.get(tuple(map(int, size)), "")


def _figures(plan: Plan) -> dict[str, float]:
    run = plan.run
    gap = relative_gap(plan.objective, run.get("model_bound", plan.bound))
    solved = plan.status == "optimal" or (plan.feasible and run.get("solver_status") == "optimal")
    return {name: run.get(name, nan) for name in STATISTICS} | {
        "objective": plan.objective,
        "LP bound": run.get("lp_bound", nan),
        "gap %": 100 * gap,
        "runs": 1,
        "with a plan": plan.feasible,
        "solved": solved,
    }


def _summary(figures: pd.DataFrame) -> dict[str, float]:
    numbers = figures.astype(float)
    return (numbers.mean().round(2) + 0.0).to_dict() | numbers[list(COUNTS)].sum().to_dict()
