"""Completing and validating an instance take a third of a second, so equal ones share the work."""

import mirp_linopy.problems
from mirp_linopy.problems.contract import Problem

MOST_VALUES_KEPT = 5_000

complete_anew, find_faults_anew = Problem.complete, mirp_linopy.problems._rule_faults
_completed, _faults = {}, {}


def complete_once(problem, instance):
    return _kept(_completed, problem, instance, lambda: complete_anew(problem, instance)).copy()


def find_faults_once(instance, problem):
    return list(_kept(_faults, problem, instance, lambda: find_faults_anew(instance, problem)))


def _kept(results, problem, instance, work):
    """Distances from coordinates also depend on the chart, which some tests replace."""
    variables = instance.variables
    if "latitude" in instance or sum(each.size for each in variables.values()) > MOST_VALUES_KEPT:
        return work()
    content = [(name, v.dims, v.dtype.str, v.values.tolist()) for name, v in variables.items()]
    key = problem.name, repr((instance.attrs, content))
    if key not in results:
        results[key] = work()
    return results[key]
