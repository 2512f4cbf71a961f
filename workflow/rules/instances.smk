"""From the library, a file or a generator to instance.nc, and on to a model file."""


checkpoint fetch_mirplib:
    input:
        [study.library.place] if study.library.place else [],
    output:
        directory(RESULTS / "mirplib" / "group{group}"),
    params:
        **job("fetch_mirplib", lambda w: {"archive": study.library.archive(w.group)}),
    log:
        LOGS / "mirplib-group{group}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.BASE_MB,
        runtime=needs.START_MINUTES,
    shell:
        RUN_JOB


rule make_instance:
    input:
        source_files,
    output:
        INSTANCE,
    params:
        **job("make_instance", lambda w: {"scenario": case_of(w).scenario, **case_of(w).recipe}),
        stamps=source_stamps,
    log:
        LOGS / "{case}" / "instance.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt * needs.BASE_MB,
        runtime=lambda wildcards, attempt: attempt * needs.START_MINUTES,
    shell:
        RUN_JOB


rule write_model:
    input:
        instance=INSTANCE,
    output:
        MODEL,
    params:
        **job(
            "write_model",
            lambda w: {
                "formulation": case_of(w).formulations[w.formulation],
                "extension": case_of(w).extension,
            },
        ),
    log:
        LOGS / "{case}" / "{formulation}" / "model.{format}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.model_mb(input.instance, attempt),
        runtime=lambda wildcards, input, attempt: needs.model_minutes(input.instance, attempt),
    shell:
        RUN_JOB
