# MIRPLib's instances against their records, in about five hours. Run it on a quiet
# machine with two cores, so that each solve has both:
#   MIRPLIB_DIR=... snakemake summary --cores 2 --configfile config/benchmark.yaml
results: results/benchmark
threads: 2
seeds: [0, 1]

instances:
  - {mirplib: "*", group: 1, horizons: 45, time_limit: 60}
  - {mirplib: "*", group: 1, horizons: 60, time_limit: 120}
  - {mirplib: "*", group: 2, horizons: 120, time_limit: 60}
  - {mirplib: "*", group: 2, horizons: 180, time_limit: 90}
  - {mirplib: "*", group: 2, horizons: 360, time_limit: 180}

  # No plan is published for these.
  - {mirplib: "*", group: 1, horizons: 120, time_limit: 20, seeds: 0}
  - {mirplib: "*", group: 1, horizons: 360, time_limit: 30, seeds: 0}

  # The solvers alone, on the official models.
  - &alone_1
    mirplib: [LR1_1_DR1_3_VC1_V7a, LR1_1_DR1_4_VC3_V8a, LR2_11_DR2_22_VC3_V6a]
    group: 1
    horizons: 45
    time_limit: 60
    methods: mip
    seeds: 0
  - {<<: *alone_1, solver: scip}
  - &alone_2
    mirplib: [LR1_DR02_VC03_V7a, LR1_DR04_VC05_V17b, LR1_DR08_VC10_V40a]
    group: 2
    horizons: 120
    time_limit: 60
    methods: mip
    seeds: 0
  - {<<: *alone_2, solver: scip}
