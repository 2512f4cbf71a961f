# The benchmark of docs/benchmarks.md. Run it on a quiet machine, so that one solve has both cores:
#   MIRPLIB_DIR=... snakemake summary --cores 2 --configfile config/benchmark.yaml
#   python benchmarks/tables.py results/benchmark
results: results/benchmark
threads: 2

instances:
  - {mirplib: "*", group: 1, horizons: [45], time_limit: 60, methods: [auto, mip]}
  - {mirplib: "*", group: 1, horizons: [60], time_limit: 60}
