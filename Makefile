# Each target sets up what it needs in .venv. Python 3.11 or newer is all that it expects.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FOLDERS := data model solvers reports scripts
QUICK := $(wildcard tests/model/test_*.py) tests/solvers/backends/test_nlp.py

.PHONY: demo quick test lint docs benchmark

demo: $(VENV)/.installed
	$(BIN)/flowbatch solve paper:12 --gantt build/gantt.png

quick: $(VENV)/.installed-test
	$(BIN)/pytest -q -x $(QUICK)

test: $(VENV)/.installed-test
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(VENV)/.installed-test build/types/flowbatch
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=build/types $(BIN)/mypy -p flowbatch

docs: $(VENV)/.installed-test build/types/flowbatch
	$(BIN)/mkdocs build

benchmark: $(VENV)/.installed
	$(BIN)/python benchmarks/speed.py

# The folders under the name that they install as, for the tools that read them without importing.
build/types/flowbatch:
	mkdir -p $@
	for folder in $(FOLDERS); do ln -sfn ../../../$$folder $@/$$folder; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	mkdir -p build
	touch $@

$(VENV)/.installed-test: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@
