"""What a config asks for, under the paths that its results have.

A *case* is an instance under one scenario and horizon. A *run* is one solve of a case.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from hashlib import sha256
from itertools import product
from pathlib import Path
from typing import Any

from mirp_linopy.core.errors import InputError, suggest
from mirp_linopy.core.names import BASE
from mirp_linopy.core.paths import user_path, windows_refuses
from mirp_linopy.core.settings import Settings
from mirp_linopy.study.config import Config, Entry
from mirp_linopy.study.extension import describe_extension
from mirp_linopy.study.library import Library

LONGEST_FOLDER_NAME = 60  # In characters, of up to 4 bytes each.
DEFAULT_FORMULATION = "default"
WHOLE_HORIZON = "whole"


@dataclass(frozen=True)
class Case:
    """`recipe` is plain data: the source, the changes and the horizon. `runs` is by path.

    `extension` describes the file with the user's own constraints, which hold for all its runs.
    `start` is the file of the plan that they all start from.
    """

    instance: str
    scenario: str
    recipe: dict[str, Any]
    extension: dict[str, str] | None = None
    start: str | None = None
    runs: dict[str, Settings] = field(default_factory=dict, compare=False)

    @property
    def labels(self) -> dict[str, str]:
        return {"instance": self.instance, "scenario": self.scenario}

    @property
    def formulations(self) -> dict[str, str | None]:
        """By folder name."""
        return {path.split("/")[0]: run.formulation for path, run in self.runs.items()}

    def files(self) -> list[Path]:
        """The files that the instance is read from."""
        if "path" not in self.recipe:
            return []
        path = Path(self.recipe["path"])
        files = sorted(path.iterdir()) if path.is_dir() else [path]
        # Spreadsheet programs keep lock files beside an open table.
        return [file for file in files if file.is_file() and file.name[0] not in ".~"]

    def add(self, run: Settings) -> None:
        if run in self.runs.values():
            return
        solver = run.solver if run.solver.isalnum() else f"command-{_digest(run.solver)}"
        formulation = folder_name(run.formulation or DEFAULT_FORMULATION)
        path = f"{formulation}/{run.method}-{solver}/seed-{run.seed}"
        if first := self.runs.get(path):
            usual = asdict(first)
            path += "".join(f"-{k}-{v}" for k, v in asdict(run).items() if v != usual[k])
        self.runs[path] = run


class Study:
    def __init__(self, config: Config, source: str) -> None:
        self.config, self.source = config, source
        self.results = user_path(config.results)
        groups = sorted({entry.group for entry in config.instances if entry.group})
        self.library = Library(config.mirplib_dir, config.mirplib_url, groups, self.results)
        folders: dict[str, str] = {}
        for name in config.rolling.policies if config.rolling else ():
            if (other := folders.setdefault(folder_name(name).casefold(), name)) != name:
                raise InputError(
                    f'{source}, rolling: the policy "{name}" would share its results with '
                    f'"{other}". Give it another name.'
                )

    @cached_property
    def cases(self) -> dict[str, Case]:
        """By path. Any archives of the library must have been unpacked."""
        cases = self.expand(with_library=True)
        if not cases:
            raise InputError(
                f"{self.library}: holds no instance of the groups in {self.source}. "
                "Give the folder or zip with the library's data-only folders."
            )
        return cases

    def expand(self, with_library: bool) -> dict[str, Case]:
        cases: dict[str, Case] = {}
        folded: dict[str, Case] = {}  # Some file systems ignore letter case.
        for number, entry in enumerate(self.config.entries(), 1):
            if entry.mirplib and not with_library:
                continue
            try:
                for path, case in self._cases(entry):
                    known = folded.setdefault(path.casefold(), case)
                    _require_same(known, case)
                    cases[path] = known
                    for run in _runs(entry):
                        known.add(run)
            except InputError as error:
                place = f"{self.source}, instances #{number}"
                raise InputError(*(f"{place}: {line}" for line in error.lines)) from None
        return cases

    def _cases(self, entry: Entry) -> Iterator[tuple[str, Case]]:
        scenarios = {BASE: (), **entry.scenarios}
        extension = describe_extension(entry.extend) if entry.extend else None
        start = _start_file(entry)
        for (name, source), scenario, horizon in product(
            self._sources(entry).items(), scenarios, entry.horizons
        ):
            changes = [change.as_written() for change in scenarios[scenario]]
            length = WHOLE_HORIZON if horizon is None else f"T{horizon}"
            recipe = source | {"changes": changes, "horizon": horizon}
            yield (
                f"{folder_name(name)}/{folder_name(scenario)}/{length}",
                Case(name, scenario, recipe, extension, start),
            )

    def _sources(self, entry: Entry) -> dict[str, dict[str, Any]]:
        if entry.mirplib and entry.group:
            folders = self.library.select(entry.group, entry.mirplib)
            return {name: {"path": str(path), "problem": None} for name, path in folders.items()}
        if entry.generate:
            sizes = sorted((entry.generate.model_extra or {}).items())
            given = entry.generate.model_dump(exclude_none=True)
            parts = [given[key] for key in ("problem", "shape", "seed") if key in given]
            parts += [f"{size}{value}" for size, value in sizes]
            name = entry.name or "-".join(map(str, parts))
            return {name: {"generate": given}}
        path = user_path(str(entry.path))
        if not path.exists():
            beside = [str(other) for other in path.parent.glob("*")]
            mend = suggest(str(path), beside) if beside else "Check the path."
            raise InputError(f'"{path}" does not exist. {mend}')
        name = entry.name or (path.resolve().name if path.is_dir() else path.stem)
        return {name: {"path": str(path), "problem": entry.problem}}


def folder_name(name: str) -> str:
    """`name` as one harmless part of a path: letters, digits, `_`, `.` and `-`."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[^\w.-]+", "-", "".join(letters).replace("+", "plus")).strip(".-")
    plain = f"_{plain}" if windows_refuses(plain) else plain
    if 0 < len(plain) <= LONGEST_FOLDER_NAME:
        return plain
    return f"{plain[: LONGEST_FOLDER_NAME - 9]}_{_digest(name)}"


def _start_file(entry: Entry) -> str | None:
    if entry.start is None:
        if asked := "steady" if entry.steady else "freeze" if entry.freeze else "":
            raise InputError(f"{asked} needs a plan to keep to. Name its file as start.")
        return None
    if not (path := user_path(entry.start)).is_file():
        raise InputError(f'start: "{entry.start}" does not exist. Name the file of a plan.')
    if "{" in str(path):
        raise InputError(f'start: "{entry.start}" has a {{, which Snakemake reserves. Rename it.')
    return path.as_posix()


def _runs(entry: Entry) -> Iterator[Settings]:
    shared = entry.model_dump(include={"solver", "time_limit", "threads", "gap", "iterations"})
    shared |= entry.model_dump(include={"steady", "freeze", "change_cost", "robust", "premium"})
    for formulation, method, seed in product(entry.formulations, entry.methods, entry.seeds):
        yield Settings(formulation=formulation, method=method, seed=seed, **shared)


def _require_same(known: Case, case: Case) -> None:
    if known == case:
        return
    same_instance = known.instance == case.instance and all(
        known.recipe.get(key) == case.recipe.get(key) for key in ("path", "problem", "generate")
    )
    same_rules = (known.extension, known.start) == (case.extension, case.start)
    what = "scenario" if same_instance and same_rules else "instance"
    raise InputError(
        f'the {what} "{case.labels[what]}" would share its results with a different one, '
        f'"{known.labels[what]}". Give it another name.'
    )


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:8]
