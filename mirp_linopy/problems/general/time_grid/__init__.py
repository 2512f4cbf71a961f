"""The formulation `time-grid`: decisions by period, and the times of calls within their periods."""

from mirp_linopy.problems.contract import Formulation
from mirp_linopy.problems.general.time_grid.calls import decode, encode
from mirp_linopy.problems.general.time_grid.formulation import build

TIME_GRID = Formulation(build, decode, encode, exact=False)
