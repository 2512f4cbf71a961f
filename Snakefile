"""Maritime inventory routing: instance -> model -> plan -> check -> summary -> report.

    snakemake --cores 2                                    the study in config/config.yaml
    snakemake --cores 2 --configfile config/mirplib.yaml   another study
    snakemake export --cores 2                             one stage; see --list-target-rules

The rules come with the package, in workflow/. Rules of your own can go below.
"""

from mirp_linopy.study import shipped


include: shipped("workflow/main.smk")


rule all:
    """The report, the summary and the best plan of each case, and what else the config asks for."""
    input:
        rules.report.output,
        rules.summary.output,
        rules.best.input,
        asked_for,
