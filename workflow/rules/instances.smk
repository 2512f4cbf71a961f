"""From the library, a file or a generator to instance.nc, and on to a model file."""


checkpoint fetch_mirplib:
    input:
        [study.library.place] if study.library.place else [],
    output:
        directory(RESULTS / "mirplib" / "group{group}"),
    params:
        settings=lambda wildcards: settings(archive=study.library.archive(wildcards.group)),
    log:
        LOGS / "mirplib-group{group}.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=needs.BASE_MB,
        runtime=needs.START_MINUTES,
    shell:
        job("fetch_mirplib", "--output={output:q}")


rule make_instance:
    input:
        source_files,
    output:
        INSTANCE,
    params:
        settings=lambda w: settings(scenario=case_of(w).scenario, **case_of(w).recipe),
        stamps=source_stamps,
    log:
        LOGS / "{case}" / "instance.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: attempt * needs.BASE_MB,
        runtime=lambda wildcards, attempt: attempt * needs.START_MINUTES,
    shell:
        job("make_instance", "--output={output:q}")


rule write_model:
    input:
        instance=INSTANCE,
    output:
        MODEL,
    params:
        settings=lambda w: settings(
            formulation=case_of(w).formulations[w.formulation], extension=case_of(w).extension
        ),
    log:
        LOGS / "{case}" / "{formulation}" / "model.{format}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards, input, attempt: needs.model_mb(input.instance, attempt),
        runtime=lambda wildcards, input, attempt: needs.model_minutes(input.instance, attempt),
    shell:
        job("write_model", "--instance={input.instance:q}", "--output={output:q}")
