# snakemake --profile workflow/profiles/local
cores: all
keep-going: true
# Outputs appear whole or not at all, and a solve continues from the plan that it saved.
rerun-incomplete: true
