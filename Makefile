PYTHON ?= python3
VENV ?= .venv
SUITES ?= hard imports rosters library drivers hours black-box exact ablation
BIN := $(VENV)/bin

.PHONY: bench test lint benchmarks results

bench: $(VENV)/installed
	$(BIN)/draybench bench quick --output runs/quick

# The tests start many processes, and without bytecode each would compile the source anew.
test: $(VENV)/installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

benchmarks: $(VENV)/installed-dev
	$(BIN)/pytest benchmarks/timings
	$(BIN)/pytest benchmarks/experiments

# The published leaderboards, with the library versions that they were made with. The runs are kept
# in runs/, so this resumes if it is cut short, and each suite is published as soon as it ends.
results: $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[peers]"
	set -e; for suite in $(SUITES); do \
		$(BIN)/draybench bench $$suite --output runs/$$suite; \
		$(BIN)/python -c "from draybench.bench import publish; \
			publish('runs/$$suite', 'results/$$suite')"; \
	done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/installed
