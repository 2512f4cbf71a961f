# Needs only Python 3.11 or later. Everything is installed into .venv.
PYTHON ?= python3
CORES ?= 2
BIN := .venv/bin

.PHONY: run test install lint

run: install
	$(BIN)/snakemake --cores $(CORES)

test: install
	$(BIN)/pytest --numprocesses $(CORES) --dist worksteal

install: .venv/installed

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[test,dev]'
	touch $@
