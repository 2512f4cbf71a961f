# Needs the slurm extra: pip install ".[slurm]"
# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 100
# Caps the threads of one job, so it is set well above what any config asks for.
cores: 1024
# For the short rules, which run where Snakemake does.
local-cores: 2
keep-going: true
rerun-incomplete: true
# Each retry asks for more memory and time, and continues from the plan saved so far.
retries: 2
latency-wait: 60
# The rules set their own memory and run time. Add what your site needs:
# default-resources:
#   slurm_account: my-project
#   slurm_partition: compute
