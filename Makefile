# Each target sets up what it needs in .venv. Python 3.11 or newer is all that it expects.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FOLDERS := data model solvers reports scripts

.PHONY: demo test lint benchmark

demo: $(VENV)/.installed
	$(BIN)/flowbatch solve paper:12 --gantt build/gantt.png

test: $(VENV)/.installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/types/flowbatch
	for folder in $(FOLDERS); do ln -sfn ../../../$$folder build/types/flowbatch/$$folder; done
	MYPYPATH=build/types $(BIN)/mypy -p flowbatch

benchmark: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	mkdir -p build
	touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@
