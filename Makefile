# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin
# A file's tests share solved fixtures, so each file stays on one core.
# The idle threads of BLAS spin, in each of the hundreds of processes that the tests start.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses $(CORES) --dist loadfile --no-loadscope-reorder

.PHONY: run test test-fast test-slurm install lint

run: install
	$(BIN)/snakemake --cores $(CORES)

test: install
	$(PYTEST)

test-fast: install
	$(PYTEST) -m 'not slow'

# Needs root and Debian's SLURM packages; see tests/cluster/with-slurm.
test-slurm: install
	$(BIN)/pip install --quiet --constraint constraints.txt snakemake-executor-plugin-slurm
	tests/cluster/with-slurm $(BIN)/pytest tests/cluster

install: .venv/installed

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test,dev]'
	touch $@
