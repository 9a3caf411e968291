PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable
# Node comes from PyPI into .venv, and only checks the scripts.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm --loglevel error
PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
# The examples in docstrings, and the tests that take least processor time for what they cover.
QUICK := data engine dashboard \
	$(addprefix tests/data/,formats/test_tables.py messages study/test_reading.py) \
	$(addprefix tests/engine/,models/test_fast.py results sampling) \
	$(addprefix tests/dashboard/,page presentation views test_wording.py)

.PHONY: run install quick test oldest lint format bench pictures lock

run: .venv/installed
	$(BIN)/hivatlas $(ARGS)

install: node_modules/.installed
	$(BIN)/python -m bench.chromium

quick: node_modules/.installed
	$(BIN)/ruff check .
	$(NPM) run lint
	$(NPM) test
	$(BIN)/python $(PYTEST) --quiet $(QUICK) $(ARGS)

# SLOW=1, or CI, adds the tests that fit a continent or build an environment.
test: install lint
	$(NPM) test
	$(BIN)/python $(PYTEST) $(ARGS)

# The tests again, with the oldest version that pyproject.toml allows of each library.
oldest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python build/oldest
	$(BIN)/uv pip compile pyproject.toml --extra cluster --resolution lowest-direct --quiet \
		--python build/oldest --output-file build/oldest/versions.txt
	$(BIN)/uv pip install --quiet --python build/oldest --constraint build/oldest/versions.txt \
		--editable ".[cluster,dev]"
	$(subst .venv,build/oldest,$(BIN))/python $(PYTEST) $(ARGS)

lint: node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NPM) run lint

format: node_modules/.installed
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(NPM) run format

bench: install
	$(BIN)/python -m bench $(ARGS)

# The manual's pictures. The first fits the bundled study, unless the cache holds it.
pictures: install
	$(BIN)/python -m tools.pictures $(ARGS)

# One version of each library for every Python: NumPy's and SciPy's can change a fit's draws.
lock:
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate --quiet --output-file requirements.lock

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.lock | .venv/pyvenv.cfg
	@echo "Installing into .venv. The first time, this takes a minute or two."
	$(INSTALL) .
	@touch $@

.venv/installed-dev: pyproject.toml requirements.lock | .venv/pyvenv.cfg
	$(INSTALL) ".[cluster,dev]"
	@touch $@ .venv/installed

node_modules/.installed: package.json package-lock.json .venv/installed-dev
	$(NPM) ci
	@touch $@
