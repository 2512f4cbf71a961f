# MIRPLib's instances against their records, in about six hours. Run it on a quiet
# machine with two cores, so that each solve has both:
#   MIRPLIB_DIR=... snakemake summary --cores 2 --configfile config/benchmark.yaml
results: results/benchmark
threads: 2
seeds: [0, 1, 2]

instances:
  - {mirplib: "*", group: 1, horizons: 45, time_limit: 60}
  - {mirplib: "*", group: 1, horizons: 60, time_limit: 120}
  - {mirplib: "*", group: 2, horizons: 120, time_limit: 60}
  - {mirplib: "*", group: 2, horizons: 180, time_limit: 90}
  - {mirplib: "*", group: 2, horizons: 360, time_limit: 180}
