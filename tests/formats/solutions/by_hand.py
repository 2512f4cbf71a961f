"""Each solver run as a user would on another machine, writing its own solution file."""

import subprocess
from functools import partial

import highspy


def highs(model, solution, style=0):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.readModel(model)
    solver.run()
    solver.writeSolution(solution, style)


def scip(model, solution):
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.optimize()
    solver.writeBestSol(solution)


def cbc(model, solution, printing="normal"):
    command = ["cbc", model, "-solve", "-printingOptions", printing, "-solution", solution]
    subprocess.run(command, check=True, capture_output=True)


def glpk(model, solution, flag="-o"):
    command = ["glpsol", "--lp" if model.endswith("lp") else "--freemps", model, flag, solution]
    subprocess.run(command, check=True, capture_output=True)


def gurobi(model, solution):
    import gurobipy

    solver = gurobipy.read(model)
    solver.Params.Threads, solver.Params.MIPGap = 1, 0
    solver.optimize()
    solver.write(solution)


def cplex(model, solution):
    from cplex import Cplex

    solver = Cplex(model)
    solver.parameters.threads.set(1)
    solver.parameters.mip.tolerances.mipgap.set(0)
    solver.solve()
    solver.solution.write(solution)


# Each name begins with its solver's.
WAYS = {solve.__name__: solve for solve in (highs, scip, cbc, glpk, gurobi, cplex)} | {
    "highs pretty": partial(highs, style=1),
    "highs sparse": partial(highs, style=4),
    "cbc all": partial(cbc, printing="all"),
    "glpk raw": partial(glpk, flag="-w"),
}
