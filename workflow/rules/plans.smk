"""Solve each run, replay the plans of each case, and keep its best."""


rule solve_run:
    input:
        instance=INSTANCE,
        model=model_to_solve,
        start=lambda wildcards: case_of(wildcards).start or [],
    output:
        PLAN,
    params:
        **job("solve_run", lambda w: {"run": asdict(run_of(w)), "extension": case_of(w).extension}),
    log:
        LOGS / "{case}" / "{run}.log",
    threads: lambda wildcards: run_of(wildcards).threads
    resources:
        mem_mb=lambda w, input, threads, attempt: needs.solve_mb(
            input.instance, run_of(w).time_limit, threads, attempt
        ),
        runtime=lambda w, input, attempt: needs.solve_minutes(
            input.instance, run_of(w).time_limit, attempt
        ),
    shell:
        RUN_JOB


rule check_plans:
    input:
        instance=INSTANCE,
        plans=plans_of_case,
    output:
        CHECK,
    params:
        **job("check_plans"),
    log:
        LOGS / "{case}" / "check.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB


rule keep_best:
    input:
        plans=plans_of_case,
        checked=CHECK,
    output:
        BEST,
    params:
        **job("keep_best"),
    log:
        LOGS / "{case}" / "best.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB
