"""The workflow, which a workspace's Snakefile includes from the installed package.

No rule names a conda environment or a container, which `snakemake --lint` remarks on. The Snakefile
itself imports mirp_linopy, so the one environment that starts Snakemake has all that jobs need.
"""

from contextlib import suppress

from snakemake.utils import min_version

from mirp_linopy.study.config_files import DEFAULT_FILE, UNREADABLE

min_version("9.27")

# Snakemake would merge a --configfile into the default, and so mix two studies.
if not workflow.overwrite_configfiles:
    with suppress(*UNREADABLE):  # `read_config` reads it again, and says what is wrong.

        configfile: DEFAULT_FILE


report: "report/workflow.rst"


include: "rules/common.smk"
include: "rules/targets.smk"
include: "rules/instances.smk"
include: "rules/plans.smk"
include: "rules/results.smk"
include: "rules/operations.smk"
include: "rules/risks.smk"


onstart:
    try_out_waiting_jobs()


onsuccess:
    announce_report()
