from itertools import islice
from math import inf, nan

import numpy as np

from mirp_linopy.bounds.lagrangian.tree import Tree
from mirp_linopy.problems import problem_of
from mirp_linopy.solving.recipes import RECIPES


def decomposition_of(instance):
    problem = problem_of(instance)
    return RECIPES[problem.name].decomposition(problem.complete(instance))


def row_of(branch, program, decomposition):
    return np.nan_to_num(program.columns(decomposition.summing(branch, program.model)))


def bound_of(instance, best_cost=nan, iterations=300):
    decomposition = decomposition_of(instance)
    if decomposition is None:
        return -inf
    return max(islice(Tree(decomposition, lambda: best_cost).bounds(), iterations))
