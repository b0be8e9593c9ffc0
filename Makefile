PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
PYTEST := OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist worksteal

.PHONY: setup demo test test-slow lint wheels

demo: .venv/.ready-to-run
	$(BIN)/overhaul solve certa

setup: .venv/.ready

.venv/.ready-to-run: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/.ready: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) '.[dev]'
	touch $@ .venv/.ready-to-run

test: setup
	$(PYTEST) -m "not slow"

test-slow: setup
	$(PYTEST) -m slow

# The checkout is the package, whatever its folder is called, so the checkers see it through a link.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tests/acceptance/check_messages.py
	mkdir -p .venv/link && ln -sfn ../.. .venv/link/overhaul
	cd .venv/link && ../bin/mypy --config-file ../../pyproject.toml --package overhaul
	cd .venv/link && ../bin/python ../../tests/acceptance/check_types.py
	cd .venv/link && ../bin/lint-imports --config ../../pyproject.toml --no-cache

wheels: setup
	$(BIN)/python -m pip install --quiet uv
	UV=$(BIN)/uv bash .ci/wheels
