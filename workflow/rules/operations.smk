"""Move each case's best plan on in time, and simulate seasons of replanning."""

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
    """What the keys `advance` and `rolling` add to the default target."""
    advanced = all_advanced(wildcards) if study.config.advance else []
    return advanced + [ROLLING_REPORT] * bool(study.config.rolling)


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


def plan_of_step(wildcards):
    """Neither chance nor a policy has had a say in the first plan, so all seasons share it."""
    first = {"sample": 0, "policy": folder_name(next(iter(section("rolling").policies)))}
    return STEP_PLAN.format(**dict(wildcards) | ({} if int(wildcards.step) else first))


def first_run(wildcards):
    return next(iter(case_of(wildcards).runs.values()))


def data_periods(wildcards):
    """Enough for the last plan of a season, and for some time to be left after its last step."""
    rolling = section("rolling")
    return (rolling.steps - 1) * rolling.step + max(int(wildcards.ahead[1:]), rolling.step + 1)


def planning(wildcards):
    policies = section("rolling").policies
    policy = next(own for name, own in policies.items() if folder_name(name) == wildcards.policy)
    return {
        "periods": data_periods(wildcards),
        "horizon": int(wildcards.ahead[1:]),
        "run": asdict(first_run(wildcards)) | policy.model_dump(),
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


rule advance:
    """Each case as it stands later, if its best plan is kept. Needs the key `advance`."""
    input:
        all_advanced,


rule advance_plan:
    input:
        plan=BEST,
    output:
        instance=ADVANCED_INSTANCE,
        rest=(ADVANCED / "rest.nc").as_posix(),
    params:
        **job("advance_plan", lambda w: section("advance").model_dump(exclude={"format"})),
    log:
        LOGS / "{case}" / "advance.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: needs.reading_mb(1, attempt),
        runtime=lambda wildcards, attempt: needs.reading_minutes(1, attempt),
    shell:
        RUN_JOB


rule plan_step:
    input:
        instance=INSTANCE,
        before=rest_before,
    output:
        STEP_PLAN,
    params:
        **job("plan_step", planning),
    log:
        LOGS / "rolling" / f"{SEASON}-plan.log",
    threads: lambda wildcards: first_run(wildcards).threads
    resources:
        mem_mb=lambda w, input, threads, attempt: needs.solve_mb(
            input.instance, first_run(w).time_limit, threads, attempt
        ),
        runtime=lambda w, input, attempt: needs.solve_minutes(
            input.instance, 2 * first_run(w).time_limit, attempt
        ),
    shell:
        RUN_JOB


rule carry_out_step:
    input:
        instance=INSTANCE,
        before=rest_before,
        plan=plan_of_step,
    output:
        rest=STEP_REST,
        outcome=STEP_OUTCOME,
    params:
        **job("carry_out_step", chance),
    log:
        LOGS / "rolling" / f"{SEASON}-carry-out.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: needs.reading_mb(3, attempt),
        runtime=lambda wildcards, attempt: needs.reading_minutes(3, attempt),
    shell:
        RUN_JOB


rule rolling:
    """Seasons of replanning under chance, side by side. Needs the key `rolling`."""
    input:
        outcomes=lambda wildcards: [STEP_OUTCOME.format(**place) for place, _ in all_steps()],
    output:
        page=report(ROLLING_REPORT, category="Results", labels={"file": "Rolling plans"}),
        table=report(RESULTS / "rolling.csv", category="Results", labels={"file": "Seasons"}),
    params:
        **job(
            "rolling",
            lambda w: {
                "labels": [labels for _, labels in all_steps()],
                "length": section("rolling").step,
            },
        ),
    log:
        LOGS / "rolling.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB
