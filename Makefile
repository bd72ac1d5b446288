PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all lint docs calibrate bench bench-quick multipers

demo: .venv/has-base
	$(BIN)/subrips find examples/ring.csv --plot demo.png

# A process to a core, each with whole files, whose tests share their costly fixtures.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n logical --maxprocesses 8 --dist loadfile

test: .venv/has-test
	$(PYTEST) -m 'not slow'

test-all: .venv/has-test
	$(PYTEST)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/has-docs
	$(BIN)/sphinx-build -q -E -W --keep-going docs build/docs

# Simulates the null, and writes the table that ships.
calibrate: .venv/has-base
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/calibrate.py

# `make bench QUICK=1` is the same as `make bench-quick`.
bench: .venv/has-bench multipers
	$(BIN)/python benchmarks/run.py $(if $(QUICK),--quick)

bench-quick:
	$(MAKE) bench QUICK=1

# Only as a wheel: building it takes a C++ compiler and a long time.
multipers: .venv/has-base
	$(BIN)/pip install -q --only-binary multipers -e '.[multipers]' \
		|| echo 'multipers has no wheel for this machine, so what needs it is skipped.'

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/has-base: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[$*]'
	touch $@
