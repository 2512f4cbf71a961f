"""The paths of operations.smk, and the functions that its rules look things up with."""

from itertools import product

from mirp_linopy import InputError
from mirp_linopy.study.cases import folder_name

ADVANCED = CASE / "advanced"
ADVANCED_FORMAT = study.config.advance.format if study.config.advance else "xlsx"
ADVANCED_INSTANCE = (ADVANCED / f"instance.{ADVANCED_FORMAT}").as_posix()
SEASONS = RESULTS / "rolling"
SEASON = "{case}/{policy}/{ahead}/sample-{sample}/step-{step}"
STEP_PLAN, STEP_REST, STEP_OUTCOME = (
    (SEASONS / SEASON / name).as_posix() for name in ("plan.nc", "rest.nc", "outcome.json")
)
ROLLING_REPORT = (RESULTS / "rolling.html").as_posix()


wildcard_constraints:
    policy=r"[^/]+",
    ahead=r"H\d+",
    sample=r"\d+",
    step=r"\d+",


def section(key):
    """The part of the config that a target needs."""
    with plain_errors():
        if (given := getattr(study.config, key)) is None:
            raise InputError(f'{study.source}: has no key "{key}". Add it; see config/README.md.')
    return given


def asked_for(wildcards):
    """What the keys `advance`, `rolling` and `stress` add to the default target."""
    advanced = all_advanced(wildcards) if study.config.advance else []
    rolling = [ROLLING_REPORT] * bool(study.config.rolling)
    return advanced + rolling + [ALL_RISKS] * bool(study.config.stress)


def all_advanced(wildcards):
    section("advance")
    return for_each_case(ADVANCED_INSTANCE)(wildcards)


def all_steps():
    """The wildcards of each step, with its labels."""
    rolling = section("rolling")
    for (path, case), policy, horizon, sample, step in product(
        cases().items(),
        rolling.policies,
        rolling.horizons,
        range(rolling.samples),
        range(rolling.steps),
    ):
        place = {"case": path, "policy": folder_name(policy), "ahead": f"H{horizon}"}
        labels = case.labels | {"data": Path(path).name, "policy": policy, "horizon": horizon}
        yield (each | {"sample": sample, "step": step} for each in (place, labels))


def rest_before(wildcards):
    step = int(wildcards.step)
    return STEP_REST.format(**dict(wildcards) | {"step": step - 1}) if step else []


def policies():
    """By folder name."""
    return {folder_name(name): own for name, own in section("rolling").policies.items()}


def plan_of_step(wildcards):
    """The first plan has none before it, so all seasons that are as robust share it."""
    if int(wildcards.step):
        return STEP_PLAN.format(**wildcards)
    aims = {name: (own.robust, own.premium) for name, own in policies().items()}
    first = next(name for name in aims if aims[name] == aims[wildcards.policy])
    return STEP_PLAN.format(**dict(wildcards) | {"sample": 0, "policy": first})


def first_run(wildcards):
    return next(iter(case_of(wildcards).runs.values()))


def data_periods(wildcards):
    """Enough for the last plan of a season, and for some time to be left after its last step."""
    rolling = section("rolling")
    return (rolling.steps - 1) * rolling.step + max(int(wildcards.ahead[1:]), rolling.step + 1)


def planning(wildcards):
    return {
        "periods": data_periods(wildcards),
        "horizon": int(wildcards.ahead[1:]),
        "run": asdict(first_run(wildcards)) | policies()[wildcards.policy].model_dump(),
        "extension": case_of(wildcards).extension,
    }


def chance(wildcards):
    rolling = section("rolling")
    return {
        "periods": data_periods(wildcards),
        "step": int(wildcards.step),
        "length": rolling.step,
        "steps": rolling.steps,
        "seed": rolling.seed + int(wildcards.sample),
    }
