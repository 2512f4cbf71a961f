# Both groups of MIRPLib at the horizons of its published records.
#   MIRPLIB_DIR=path/to/folder-or-zip snakemake --cores 2 --configfile config/mirplib.yaml
# Without MIRPLIB_DIR or mirplib_dir, the library is downloaded from its site.
results: results/mirplib
time_limit: 60
threads: 2

instances:
  - {mirplib: "*", group: 1, horizons: [45, 60]}
  - {mirplib: "*", group: 2, horizons: [120, 180, 360]}
