"""linopy takes a second or two over the smallest model, so equal models are built only once."""

from collections import defaultdict

from mirp_linopy.formats.program import Program
from mirp_linopy.problems import problem_of

MOST_NONZEROS_KEPT = 50_000

build_anew, _built = Program.of, defaultdict(list)


def build_once(instance, name, build=None):
    """As `Program.of`. A closure's model is never kept, as it depends on more than the instance."""
    if build and getattr(build, "__closure__", True):
        return build_anew(instance, name, build)
    # `identical` overlooks types and the order of coordinates, on which a model may depend.
    layout = [(key, each.dtype, each.shape) for key, each in instance.variables.items()]
    kept = _built[build or problem_of(instance).formulations[name].build, name, *layout]
    for program in kept:
        if program.instance.identical(instance):
            return program
    program = build_anew(instance, name, build)
    if program.matrix.nnz <= MOST_NONZEROS_KEPT:
        kept.append(program)
    return program
