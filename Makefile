# Each target makes the virtual environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: demo test test-slow lint docs benchmarks hardware

demo: $(VENV)/.user
	$(BIN)/sixport demo

# `worksteal` keeps neighbouring tests in one process, so that they share their fixtures.
test: $(VENV)/.dev
	$(BIN)/python -m pytest -n auto --dist worksteal -m "not slow"

# The long searches, the Monte Carlo runs, the manual's examples and the browser.
test-slow: $(VENV)/.dev node_modules/.installed
	$(BIN)/python -m pytest -n auto --dist worksteal -m slow

lint: $(VENV)/.dev .typings/.installed node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini
	$(BIN)/lint-imports
	npm run --silent lint

# The manual as a site, in build/site. A broken link or docstring fails it.
docs: $(VENV)/.docs
	$(BIN)/mkdocs build

benchmarks: $(VENV)/.dev
	$(BIN)/python -m tests.benchmarks

# Needs KiCad: hardware/README.md lists the packages.
hardware: $(VENV)/.hardware
	$(MAKE) -C hardware PYTHON=$(BIN)/python

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.user: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.docs $(VENV)/.hardware: $(VENV)/.%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@

# The linters of the browser page, and axe-core for its tests.
node_modules/.installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund --ignore-scripts
	touch $@

.typings/.installed: | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --upgrade --target .typings micropython-rp2-rpi-pico-stubs
	touch $@
