"""Move each case's best plan on in time, and simulate seasons of replanning."""


include: "operations_common.smk"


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
