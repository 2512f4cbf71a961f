"""The config of a study. config/README.md describes it for users."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from math import inf
from typing import Annotated, Any, Self

import pydantic
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    FiniteFloat,
    field_validator,
    model_validator,
)

from mirp_linopy.core.errors import InputError, closest, suggest
from mirp_linopy.core.fields import DIMENSIONS, FIELDS
from mirp_linopy.core.names import BASE, PAPERS
from mirp_linopy.core.settings import DEFAULT_RUNS, DEFAULT_SECONDS, METHODS, MOST_RUNS, Settings
from mirp_linopy.formats.tables.cells import FLAGS, INFINITE, Notation
from mirp_linopy.formats.tables.units import in_unit

MODEL_FORMATS = ("mps", "lp", "mps.gz", "lp.gz")
MIRPLIB_URL = (
    "https://mirplib.scl.gatech.edu/sites/default/files/Group{group}_data_format_only_files.zip"
)
# Of a rolling study. Each step is two jobs, in a chain that Snakemake follows by recursion.
MOST_STEPS, MOST_SAMPLES = 100, 1000
SOURCES = ("path", "generate", "mirplib")
VERBS = {"scale": "by", "set": "to", "remove_vessel": None, "remove_commitment": None}
PLAIN_NUMBER = re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?")
KEY_UNITS = {"time_limit": "in seconds", "horizons": "in periods", "gap": "a share"}
SWITCHES = {**FLAGS, "on": 1.0, "off": 0.0}


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if not values:
        raise ValueError("is empty. List at least one, or leave the key out.")
    return values


def _suggest(word: str, choices: Iterable[str]) -> str:
    """With the unit of what it offers, as the value may have been meant in another."""
    choices = list(choices)
    close = closest(word, choices) or ""
    unit = in_unit(FIELDS[close]) if close in FIELDS else KEY_UNITS.get(close)
    return suggest(word, choices) + (f" It is {unit}." if unit else "")


def _among(choices: tuple[str, ...], what: str) -> AfterValidator:
    def require(word: str) -> str:
        if word.casefold() not in choices:
            raise ValueError(f'"{word}" is not {what}. {_suggest(word, choices)}')
        return word.casefold()

    return AfterValidator(require)


def _within(name: str) -> Any:
    return Field(ge=FIELDS[name].least, le=FIELDS[name].most)


def _moment(value: Any) -> int | str:
    """A period, or a date with or without its time of day as ISO text."""
    text = str(value)
    if text.isdecimal():
        return int(text)
    with suppress(ValueError):
        return date.fromisoformat(text).isoformat()
    with suppress(ValueError):
        if re.match(r"\d{4}", text):
            moment = Notation().date(text)
            return (moment if len(text) > len("2027-01-31") else moment.date()).isoformat()
    raise ValueError(f'"{text}" is neither a period from 0 nor a date such as 2027-01-31.')


def _number(value: Any) -> Any:
    """Digits as the decimal number that they spell: 030 is 30."""
    if not isinstance(value, str) or not PLAIN_NUMBER.fullmatch(value):
        return value
    digits = value.replace("_", "")
    return int(digits) if digits.lstrip("+-").isdecimal() else float(digits)


def _share(value: Any) -> Any:
    is_percent = isinstance(value, str) and re.fullmatch(r"[\d.]+ ?%", value)
    return float(value[:-1]) / 100 if is_percent else value


def _seconds(value: Any) -> Any:
    if not isinstance(value, str) or not re.fullmatch(r"\d+(:\d\d){1,2}", value):
        return value
    if value.count(":") == 1:
        raise ValueError(f'"{value}" may be minutes or hours. Write 0:{value:0>5} or {value}:00.')
    hours, minutes, seconds = map(int, value.split(":"))
    return 3600 * hours + 60 * minutes + seconds


OneOrMore = BeforeValidator(_listed)
Whole = Annotated[int, BeforeValidator(_number)]
Text = Annotated[str, Field(min_length=1)]
Labels = Annotated[tuple[Text, ...], OneOrMore]
Moment = Annotated[int | str, BeforeValidator(_moment)]
FieldName = Annotated[str, _among(tuple(sorted(FIELDS)), "a field")]


class Section(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            raise ValueError(f'"{given}" has no keys. Write it as {{key: value, ...}}.')
        known = [field.alias or name for name, field in cls.model_fields.items()]
        unknown = [str(key) for key in given if key not in known]
        if unknown and cls.model_config.get("extra") != "allow":
            raise ValueError(*(f'"{key}" is not a key. {_suggest(key, known)}' for key in unknown))
        return given

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def require_one_of(self, *keys: str) -> str:
        if len(given := self.given(*keys)) != 1:
            has = f"has {' and '.join(given)}" if given else "lacks a key"
            raise ValueError(f"{has}. Give exactly one of: {', '.join(keys)}.")
        return given[0]

    def as_written(self) -> dict[str, Any]:
        """Plain data that validates to an equal section."""
        return self.model_dump(by_alias=True, exclude_defaults=True)


class Change(Section):
    """One step of a scenario."""

    scale: FieldName | None = None
    by: Annotated[FiniteFloat, Field(ge=0), BeforeValidator(_share)] | None = None
    set: FieldName | None = None
    to: Any = None
    remove_vessel: Labels | None = None
    remove_commitment: Labels | None = None
    vessel: Labels | None = None
    port: Labels | None = None
    to_port: Labels | None = None
    product: Labels | None = None
    compartment: Labels | None = None
    call: Labels | None = None
    mode: Labels | None = None
    commitment: Labels | None = None
    first: Moment | None = Field(None, alias="from")
    last: Moment | None = Field(None, alias="until")

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        return {dim: getattr(self, dim) for dim in self.given(*DIMENSIONS[:-1])}

    @property
    def timed(self) -> bool:
        return bool(self.given("first", "last"))

    @field_validator("to", mode="before")
    @classmethod
    def _typed(cls, value: Any, info: pydantic.ValidationInfo) -> Any:
        """Text as what the field holds. A unit or a date is left for the instance to convert."""
        field = FIELDS.get(info.data.get("set", ""))
        if isinstance(value, date):
            return value.isoformat()
        if field is FIELDS["avoid"] and isinstance(value, list):
            return ", ".join(map(str, value))
        if field is None or field.is_text or not isinstance(value, str):
            return value
        if field.kind == "flag" and value.casefold() in SWITCHES:
            return bool(SWITCHES[value.casefold()])
        return inf if value.casefold() in INFINITE else _number(value)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        verb = self.require_one_of(*VERBS)
        narrowed = [*self.labels, *(["time"] if self.timed else [])]
        if verb.startswith("remove_"):
            if narrowed or self.given("by", "to"):
                raise ValueError(f"{verb} takes no other key. Make it a change of its own.")
            return self
        if self.given("by", "to") != [VERBS[verb]]:
            raise ValueError(f'{verb} goes with "{VERBS[verb]}". Give that, and only that.')
        field = FIELDS[getattr(self, verb)]
        if field.name == "horizon":
            raise ValueError('the horizon is no change. List it under "horizons".')
        if verb == "scale" and (field.is_text or field.kind == "flag"):
            raise ValueError(f'{field.name} is not a number. Use "set" and "to".')
        for dim in narrowed:
            if dim not in field.dims:
                key = "from and until" if dim == "time" else dim
                raise ValueError(f"{field.name} does not vary by {dim}. Leave out {key}.")
        fits = isinstance(self.to, str | int if field.is_text else int | float)
        if isinstance(self.to, str) and field.kind != "flag":
            fits |= field.is_moment or any(map(str.isdigit, self.to))
        if verb == "set" and not fits:
            wanted = {"flag": "true or false"}.get(field.kind, "a number")
            raise ValueError(
                f'{field.name} cannot be "{self.to}". Use {"text" if field.is_text else wanted}.'
            )
        return self


class Generator(Section):
    """Any other key is one of the problem's sizes."""

    model_config = pydantic.ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, int]

    problem: Text
    shape: Text | None = None
    seed: int = 0


class Caution(Section):
    """How close a plan stays to the last one, and how much it guards against delays."""

    steady: bool = False
    freeze: float | None = None
    change_cost: float | None = None
    robust: bool = False
    premium: Annotated[float, BeforeValidator(_share)] | None = None


class RunSettings(Caution):
    """What an entry inherits from the top of the config, unless it says otherwise."""

    scenarios: dict[Text, Annotated[tuple[Change, ...], OneOrMore]] = {}
    horizons: Annotated[tuple[pydantic.PositiveInt | None, ...], OneOrMore] = (None,)
    formulations: Annotated[tuple[Text | None, ...], OneOrMore] = (None,)
    methods: Annotated[tuple[Annotated[str, _among(METHODS, "a method")], ...], OneOrMore] = (
        "auto",
    )
    seeds: Annotated[tuple[int, ...], OneOrMore] = (0,)
    solver: Text = "highs"
    time_limit: Annotated[float, BeforeValidator(_seconds)] = DEFAULT_SECONDS
    threads: int = 2
    gap: Annotated[float, BeforeValidator(_share)] = 0.0
    iterations: Whole | None = None
    extend: Text | None = None
    start: Text | None = None

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        if BASE in self.scenarios:
            raise ValueError(f'the scenario "{BASE}" is the unchanged instance. Rename yours.')
        limits = self.model_dump(include={"time_limit", "threads", "gap", "iterations"})
        try:
            for seed in self.seeds:
                Settings(seed=seed, **limits)
        except InputError as error:
            raise ValueError(*error.lines) from None
        return self


class Entry(RunSettings):
    path: Text | None = None
    generate: Generator | None = None
    mirplib: Labels | None = None
    group: Annotated[int, Field(ge=1, le=2)] | None = None
    name: Text | None = None
    problem: Text | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        source = self.require_one_of(*SOURCES)
        fitting = {"path": ("name", "problem"), "generate": ("name",), "mirplib": ("group",)}
        for key in self.given("name", "problem", "group"):
            if key not in fitting[source]:
                raise ValueError(f"{key} does not go with {source}. Leave it out.")
        if source == "mirplib" and self.group is None:
            raise ValueError("mirplib needs its group. Add group: 1 or group: 2.")
        return self


class Advance(Section):
    to: Moment
    horizon: pydantic.PositiveInt | None = None
    format: Annotated[str, _among(("xlsx", "yaml", "nc"), "a format of one file")] = "xlsx"


class Policy(Caution):
    """How the plans of a season are made."""

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        try:
            Settings(**self.model_dump())
        except InputError as error:
            raise ValueError(*error.lines) from None
        return self


class Rolling(Section):
    step: pydantic.PositiveInt = 7
    steps: Annotated[int, Field(ge=1, le=MOST_STEPS)] = 4
    horizons: Annotated[tuple[pydantic.PositiveInt, ...], OneOrMore] = (21,)
    policies: dict[Text, Annotated[Policy, BeforeValidator(lambda given: given or {})]] = {
        "steady": Policy(steady=True)
    }
    samples: Annotated[int, Field(ge=1, le=MOST_SAMPLES)] = 1
    seed: pydantic.NonNegativeInt = 0

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if min(self.horizons) < self.step:
            raise ValueError(
                f"a horizon of {min(self.horizons)} ends before the next plan is made, after the "
                f"step of {self.step}. Lengthen the horizons, or shorten the step."
            )
        if len(set(self.horizons)) < len(self.horizons):
            raise ValueError("horizons lists one twice. Remove it.")
        if not self.policies:
            raise ValueError("policies is empty. Name at least one, or leave the key out.")
        return self


class Stress(Section):
    runs: Annotated[Whole, Field(ge=1, le=MOST_RUNS)] = DEFAULT_RUNS
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    leg_spread: Annotated[float, BeforeValidator(_share), _within("leg_spread")] | None = None
    delay_spread: Annotated[float, _within("delay_spread")] | None = None
    rate_spread: Annotated[float, BeforeValidator(_share), _within("rate_spread")] | None = None


class Config(RunSettings):
    instances: Annotated[tuple[Entry, ...], OneOrMore]
    results: Text = "results"
    paper: Annotated[str, _among(PAPERS, "a paper")] | None = None
    model_formats: Annotated[
        tuple[Annotated[str, _among(MODEL_FORMATS, "a model format")], ...], OneOrMore
    ] = ("mps",)
    advance: Advance | None = None
    rolling: Rolling | None = None
    stress: Stress | None = None
    mirplib_dir: Text | None = None
    mirplib_url: Text = MIRPLIB_URL

    @model_validator(mode="after")
    def _has_usable_places(self) -> Self:
        if set(self.results) & set("{}<>"):
            raise ValueError("results has { } < or >, which Snakemake reserves. Leave them out.")
        if not self.mirplib_url.startswith(("https://", "http://")):
            raise ValueError("mirplib_url is no web address. For a local zip, use mirplib_dir.")
        return self

    def entries(self) -> list[Entry]:
        """The entries, each with the run settings that it leaves out taken from the top."""
        top = {key: getattr(self, key) for key in RunSettings.model_fields}
        return [
            entry.model_copy(
                update={k: v for k, v in top.items() if k not in entry.model_fields_set}
            )
            for entry in self.instances
        ]


def parse_config(given: Mapping[str, Any], source: str) -> Config:
    """Raise one error with all the faults of the config in the file `source`."""
    try:
        return Config.model_validate(given)
    except pydantic.ValidationError as error:
        lines = [
            f"{source}{_place(fault['loc'])}: {message}"
            for fault in error.errors()
            for message in _messages(fault)
        ]
        raise InputError(*lines) from None


def _place(location: tuple[int | str, ...]) -> str:
    return "".join(f" #{step + 1}" if isinstance(step, int) else f", {step}" for step in location)


def _messages(fault: Mapping[str, Any]) -> tuple[str, ...]:
    if fault["type"] == "value_error":
        return fault["ctx"]["error"].args
    if fault["type"] == "missing":
        return ("is missing. Add it; config/README.md has an example.",)
    if fault["type"] == "string_type" and isinstance(fault["input"], bool | date):
        return (f"is read as {fault['input']}, not as a name. Put it in quotes.",)
    return (f'cannot be "{fault["input"]}". {fault["msg"].replace("Input", "It", 1)}.',)
