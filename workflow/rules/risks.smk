"""Stress each run's plan, and compare each case's best plan with the one that it departs from."""


include: "risks_common.smk"


rule stress_plan:
    input:
        plan=PLAN,
    output:
        multiext(RISKS, ".nc", ".csv", ".html"),
    params:
        **job("stress_plan", lambda w: (study.config.stress or Stress()).model_dump()),
    log:
        LOGS / "{case}" / "{run}-stress.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: needs.reading_mb(1, attempt),
        runtime=lambda wildcards, attempt: needs.reading_minutes(1, attempt),
    shell:
        RUN_JOB


rule stress:
    """Each run's risks under random delays and rates, and a row for each beside its cost."""
    input:
        risks=all_risks,
    output:
        report(ALL_RISKS, category="Results", labels={"file": "Risks"}),
    params:
        **job("stress", lambda w: {"labels": labels_of_runs()}),
    log:
        LOGS / "stress.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB


rule compare_plans:
    input:
        old=lambda wildcards: origins_of(wildcards.case)[wildcards.origin],
        new=BEST,
    output:
        multiext(CHANGES, ".html", ".xlsx", ".csv"),
    params:
        **job("compare_plans"),
    log:
        LOGS / "{case}" / "changes-from-{origin}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: needs.reading_mb(2, attempt),
        runtime=lambda wildcards, attempt: needs.reading_minutes(2, attempt),
    shell:
        RUN_JOB


rule compare:
    """What each scenario changes from the base, and each case from its start plan."""
    input:
        all_changes,
