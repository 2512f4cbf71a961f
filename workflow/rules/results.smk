"""All runs in one table, and on one page."""


rule summary:
    """One row for each run."""
    input:
        plans=all_plans,
        checked=for_each_case(CHECK),
    output:
        report(RESULTS / "summary.csv", category="Results", labels={"file": "Summary"}),
        RESULTS / "summary.nc",
    params:
        **job("summary", lambda w: {"labels": all_labels()}),
    log:
        LOGS / "summary.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB


rule report:
    """One page about all runs, with the paper's table if the config names a paper."""
    input:
        plans=all_plans,
        checked=for_each_case(CHECK),
    output:
        page=report(REPORT, category="Results", labels={"file": "Report"}),
        table=(
            report(RESULTS / "paper.csv", category="Results", labels={"file": "Paper's table"})
            if study.config.paper
            else []
        ),
    params:
        **job("report", lambda w: {"labels": all_labels(), "paper": study.config.paper}),
    log:
        LOGS / "report.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.reading_mb(len(input), attempt),
        runtime=lambda wildcards, input, attempt: needs.reading_minutes(len(input), attempt),
    shell:
        RUN_JOB
