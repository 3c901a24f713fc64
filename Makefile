PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs pictures benchmark

demo: $(VENV)/.pepsim
	$(BIN)/pepsim run --example finland -o outputs/finland.nc

# One BLAS thread a test process: they already fill the cores.
test: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tests/imports.py
	$(BIN)/mypy pepsim

docs: $(VENV)/.dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs site

# Runs the manual's examples, and keeps the pictures that they draw.
pictures: $(VENV)/.dev
	PEPSIM_REDRAW=1 $(BIN)/python -m pytest tests/test_docs.py

benchmark: $(VENV)/.dev
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/jobs.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/measures.py
	$(BIN)/python benchmarks/tables.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.pepsim: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.pepsim
