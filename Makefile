PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint requirements.lock --editable
# Node comes from PyPI into .venv, and only checks the scripts.
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm --loglevel error

.PHONY: run install test lint format bench lock

run: .venv/installed
	$(BIN)/hivatlas $(ARGS)

install: node_modules/.installed
	$(BIN)/python -m bench.chromium

# SLOW=1, or CI, adds the tests that fit a continent or build an environment.
test: install lint
	$(NPM) test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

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

lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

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
