"""The verbs that give a model, or take one back."""

from dataclasses import replace
from typing import TYPE_CHECKING

from mirp_linopy.api.given import AnyInstance, File, as_path
from mirp_linopy.api.instances import load
from mirp_linopy.core.instance import with_distances
from mirp_linopy.core.plan import Plan
from mirp_linopy.problems import problem_of, report_ignored

if TYPE_CHECKING:
    import linopy

    from mirp_linopy.problems.contract import Build


def build(
    instance: AnyInstance,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> "linopy.Model":
    """The linopy model, to inspect or to extend."""
    from mirp_linopy.problems.contract import build_model

    loaded = load(instance, horizon=horizon, problem=problem)
    report_ignored(loaded)
    rules = problem_of(loaded)
    chosen = rules.formulations[rules.formulation_name(formulation)]
    return build_model(chosen.build, rules.complete(loaded))


def export(
    instance: AnyInstance,
    output: File,
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    extend: "Build | None" = None,
) -> dict[str, int]:
    """Write the model as .mps or .lp, with .gz if wanted. Returns its size.

    extend: as for `solve`.
    """
    from mirp_linopy.formats.model_file import model_suffix, write_model
    from mirp_linopy.formats.program import Program
    from mirp_linopy.problems.extension import Extension

    model_suffix(as_path(output))
    loaded = load(instance, horizon=horizon, problem=problem)
    report_ignored(loaded)
    rules = problem_of(loaded)
    name = rules.formulation_name(formulation)
    extended = None if extend is None else Extension(extend).after(rules.formulations[name].build)
    program = Program.of(rules.complete(loaded), name, extended)
    write_model(program, as_path(output))
    return program.size()


def plan_from(
    instance: AnyInstance,
    model: "linopy.Model",
    *,
    horizon: int | None = None,
    problem: str | None = None,
    formulation: str | None = None,
) -> Plan:
    """The checked plan of a model from `build` that you have solved yourself.

    Its objective is the checker's. It has no bound, as the model may have been changed at will.

    model: the solved `linopy.Model`.
    horizon: as given to `build`.
    problem: as given to `build`.
    formulation: by default, told from the model.
    """
    from mirp_linopy.formats.plans import checked_plan
    from mirp_linopy.formats.solutions.solved_model import read_model

    loaded = with_distances(load(instance, horizon=horizon, problem=problem))
    calls, name = read_model(model, problem_of(loaded).complete(loaded), formulation)
    plan = checked_plan(loaded, calls)
    return replace(plan, run={**plan.run, "formulation": name})
