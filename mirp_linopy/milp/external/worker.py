"""The process in which SCIP, Gurobi or CPLEX runs through its Python package.

It reads the pickled request in the folder that it is given, and there writes a numbered answer with
each better solution and bound, so that it may be killed at any moment.
"""

import pickle
import sys
import time
from itertools import count
from math import inf, nan
from pathlib import Path
from threading import Lock
from types import SimpleNamespace
from typing import Any

SECONDS_BETWEEN_BOUNDS = 0.5
# Tighter than the defaults, which let a big-M row carry cargo on a vessel that is not there.
TOLERANCE = 1e-7
SOLVERS_INFINITY = 1e19


class UnlicensedError(Exception):
    pass


class Answer:
    """The fields of an Outcome, saved as they improve."""

    def __init__(self, folder: Path) -> None:
        self.fields: dict[str, Any] = {"status": "stopped"}
        self.objective = inf
        self._folder, self._saved_at, self._lock = folder, 0.0, Lock()
        self._numbers = count()

    @property
    def due(self) -> bool:
        return time.monotonic() - self._saved_at > SECONDS_BETWEEN_BOUNDS

    def save(self, objective: float | None = None, **fields: Any) -> None:
        if not abs(fields.get("bound", 0)) < SOLVERS_INFINITY:
            fields["bound"] = nan
        with self._lock:
            self.objective = self.objective if objective is None else objective
            self.fields |= fields
            staged = self._folder / f"{next(self._numbers):012}"
            staged.write_bytes(pickle.dumps(self.fields))
            staged.rename(staged.with_suffix(".answer"))
            self._saved_at = time.monotonic()


def scip(job: SimpleNamespace, answer: Answer) -> None:
    import pyscipopt

    model = pyscipopt.Model()
    parts = model.getMajorVersion(), model.getMinorVersion(), model.getTechVersion()
    answer.save(version=".".join(map(str, parts)))
    model.readProblem(job.model)
    by_name = {variable.name: variable for variable in model.getVars()}
    columns = [by_name[name] for name in job.names]
    if job.start is not None:
        start = model.createSol()
        for column, value in zip(columns, job.start, strict=True):
            model.setSolVal(start, column, value)
        model.addSol(start)

    def save(with_solution: bool, **fields: Any) -> None:
        if with_solution and model.getNSols():
            best = model.getBestSol()
            fields["solution"] = [model.getSolVal(best, column) for column in columns]
        answer.save(bound=model.getDualbound(), nodes=model.getNTotalNodes(), **fields)

    events = pyscipopt.SCIP_EVENTTYPE

    def on_event(_: Any, event: Any) -> None:
        if (found := event.getType() == events.BESTSOLFOUND) or answer.due:
            save(found)

    model.attachEventHandlerCallback(
        on_event, [events.BESTSOLFOUND, events.LPSOLVED, events.NODESOLVED]
    )
    model.setParams(
        {
            "limits/time": _seconds(job),
            "limits/gap": job.gap,
            "lp/threads": min(job.threads, 64),
            "randomization/randomseedshift": job.seed,
            "numerics/feastol": TOLERANCE,
        }
    )
    model.optimize()
    save(
        True,
        status=_verdict(model.getStatus(), ("optimal", "gaplimit"), ("infeasible", "inforunbd")),
    )


def gurobi(job: SimpleNamespace, answer: Answer) -> None:
    import gurobipy
    from gurobipy import GRB

    def on_event(model: Any, where: int) -> None:
        asks = GRB.Callback
        if where == asks.MIPSOL and (objective := model.cbGet(asks.MIPSOL_OBJ)) < answer.objective:
            answer.save(objective, solution=model.cbGetSolution(columns))
        elif where == asks.MIP and answer.due:
            answer.save(bound=model.cbGet(asks.MIP_OBJBND), nodes=model.cbGet(asks.MIP_NODCNT))

    answer.save(version=".".join(map(str, gurobipy.gurobi.version())))
    try:
        model = gurobipy.read(job.model)
        by_name = {variable.VarName: variable for variable in model.getVars()}
        columns = [by_name[name] for name in job.names]
        if job.start is not None:
            model.setAttr("Start", columns, job.start)
        for name, value in {
            "TimeLimit": _seconds(job),
            "MIPGap": job.gap,
            "Threads": job.threads,
            "Seed": job.seed % GRB.MAXINT,
            "IntFeasTol": TOLERANCE,
        }.items():
            model.setParam(name, value)
        model.optimize(on_event)
    except gurobipy.GurobiError as error:
        if error.errno in (GRB.Error.NO_LICENSE, GRB.Error.SIZE_LIMIT_EXCEEDED):
            raise UnlicensedError(error.message) from error
        raise
    answer.save(
        status=_verdict(model.Status, (GRB.OPTIMAL,), (GRB.INFEASIBLE, GRB.INF_OR_UNBD)),
        solution=model.getAttr("X", columns) if model.SolCount else None,
        bound=getattr(model, "ObjBound", nan),
        nodes=model.NodeCount,
    )


def cplex(job: SimpleNamespace, answer: Answer) -> None:
    from cplex import Cplex, callbacks, exceptions

    def on_progress(context: Any) -> None:
        asks = context.info
        objective = context.get_double_info(asks.best_solution)
        if context.get_int_info(asks.feasible) and objective < answer.objective:
            answer.save(objective, solution=context.get_incumbent(columns))
        elif answer.due:
            bound = context.get_double_info(asks.best_bound)
            answer.save(bound=bound, nodes=context.get_long_info(asks.node_count))

    model = Cplex()
    answer.save(version=model.get_version())
    try:
        model.read(job.model)
        columns = model.variables.get_indices(job.names)
        if job.start is not None:
            model.MIP_starts.add([columns, job.start], model.MIP_starts.effort_level.solve_fixed)
        parameters = model.parameters
        parameters.timelimit.set(_seconds(job))
        parameters.mip.tolerances.mipgap.set(job.gap)
        parameters.threads.set(job.threads)
        parameters.randomseed.set(job.seed % parameters.randomseed.max())
        parameters.mip.tolerances.integrality.set(TOLERANCE)
        model.set_callback(
            SimpleNamespace(invoke=on_progress), callbacks.Context.id.global_progress
        )
        model.solve()
    except exceptions.CplexSolverError as error:
        if error.args[2] == exceptions.error_codes.CPXERR_RESTRICTED_VERSION:
            raise UnlicensedError(error.args[0]) from error
        raise
    found, codes = model.solution, model.solution.status
    status = _verdict(
        found.get_status(),
        (codes.MIP_optimal, codes.optimal_tolerance),
        (codes.MIP_infeasible, codes.MIP_infeasible_or_unbounded),
    )
    answer.save(
        status=status,
        solution=found.get_values(columns) if found.is_primal_feasible() else None,
        bound=nan if status == "infeasible" else found.MIP.get_best_objective(),
        nodes=found.progress.get_num_nodes_processed(),
    )


def _seconds(job: SimpleNamespace) -> float:
    return max(job.deadline - time.time(), 0.01)


def _verdict(status: object, optimal: tuple[object, ...], infeasible: tuple[object, ...]) -> str:
    """The caller tells the two halves of "infeasible or unbounded" apart."""
    return "optimal" if status in optimal else "infeasible" if status in infeasible else "stopped"


def main() -> None:
    solve, folder = {"scip": scip, "gurobi": gurobi, "cplex": cplex}[sys.argv[1]], Path(sys.argv[2])
    job, answer = SimpleNamespace(**pickle.loads((folder / "request").read_bytes())), Answer(folder)
    try:
        solve(job, answer)
    except UnlicensedError as error:
        print(error)
        answer.save(unlicensed=str(error))


if __name__ == "__main__":
    main()
