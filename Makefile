# Each target makes the environment in .venv when it needs it.
PYTHON ?= python3
SCENARIO ?= scenarios/workshop.toml
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: run test test-lowest test-install lint bench reports

run: .venv/installed
	$(BIN)/simlot run $(SCENARIO)

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile

# Numba's cache is kept apart, since the two environments compile different code.
test-lowest: $(LOWEST)/installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest -n 2 --dist loadfile

# It takes minutes, since each new environment installs and compiles everything.
test-install:
	PYTHON=$(PYTHON) tests/install.sh

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m pip install --quiet --no-deps -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks

reports: .venv/installed
	$(BIN)/simlot reproduce

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ .venv/installed

# Each "name>=version" in pyproject.toml is held at exactly that version.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	grep -oE '"[a-z][]a-z0-9[-]*>=[0-9.]+' $< | sed -E 's/"//; s/\[.*\]//; s/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/bounds.txt --editable ".[dev]"
	touch $@
