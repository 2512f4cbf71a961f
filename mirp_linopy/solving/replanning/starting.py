"""The first stage of a solve from a plan: say what no longer fits, and offer the rest."""

import xarray as xr

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.settings import Settings
from mirp_linopy.core.start import Start
from mirp_linopy.solving.recipe import Recipe
from mirp_linopy.solving.recipes import RECIPES
from mirp_linopy.solving.replanning.promises import Promises
from mirp_linopy.solving.run_log import RunLog


def make_promises(
    full: xr.Dataset, settings: Settings, recipe: Recipe, start: Start | None, extended: bool
) -> Promises | None:
    """Raises an error if the solve cannot do what is asked."""
    asked = "steady" if settings.steady else "freeze" if settings.freeze else ""
    if start is None:
        if asked:
            raise InputError(f"{asked} needs a plan to keep to. Give one as the start (--start).")
        return None
    problem = full.attrs["problem"]
    if recipe.replanning is None:
        able = " or ".join(name for name, other in RECIPES.items() if other.replanning)
        if asked:
            raise InputError(f"{problem} has no {asked} solve. Leave that out, or use {able}.")
        if "pinned" in start.calls and start.calls.pinned.any():
            raise InputError(
                f"The start plan has pinned calls, which {problem} cannot keep. Clear its column "
                f"pinned, or use {able}."
            )
    if asked and extended:
        raise InputError(f"{asked} needs the search, which cannot take extend. Leave one out.")
    if asked and settings.method == "mip":
        raise InputError(f"{asked} needs the search. Use the method auto or search.")
    return Promises.of(start, settings.freeze, _change_cost(full, settings, recipe))


def _change_cost(full: xr.Dataset, settings: Settings, recipe: Recipe) -> float | None:
    if not (settings.steady and recipe.replanning):
        return None
    if settings.change_cost is not None:
        return float(settings.change_cost)
    stated = full.change_cost
    return float(stated) if stated.notnull() else recipe.replanning.change_cost(full)


def note_misfits(start: Start, log: RunLog) -> None:
    if len(start.old_calls) and start.calls.empty:
        log.note("No call of the start plan lies within the instance's horizon.")
    for column, names in start.unknown.items():
        lost = {"vessel": "calls", "port": "calls", "product": "parcels"}.get(column)
        for name in names if lost else ():
            hint = suggest(name, list(start.new.indexes[column]))
            log.note(
                f'The instance has no {column} "{name}", so its {lost} in the start plan are left '
                f"out.{f' {hint}' if hint.endswith('?') else ''}"
            )
