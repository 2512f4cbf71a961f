"""The verbs, and the arguments that they share.

instance: a path in any instance format, a dict of tables, a Dataset, or a `Plan` for its instance.
horizon: use only this many periods. Data that never varies in time also extends to more.
problem: the rules that apply. By default, those that the instance names.
formulation: one of the problem's models, from its page. By default, its first.
output: the file to write. It appears whole or not at all.
seed: the seed of the random numbers.
method: "search" for the heuristic alone, "mip" for the solver alone, or "auto" for both.
solver: "highs", "scip", "cbc", "glpk", "gurobi", "cplex", or a command template.
time_limit: the most seconds that a solve may take, on the clock.
"""

from mirp_linopy.api.advancing import advance
from mirp_linopy.api.comparing import compare
from mirp_linopy.api.geography import distances
from mirp_linopy.api.instances import generate, instance, load, tables
from mirp_linopy.api.models import build, export, plan_from
from mirp_linopy.api.plans import check, convert, load_plan
from mirp_linopy.api.reports import figures, report
from mirp_linopy.api.solving import solve
from mirp_linopy.api.stressing import stress
from mirp_linopy.api.workspace import init
from mirp_linopy.core.plan import Plan, Verdict, Violation
