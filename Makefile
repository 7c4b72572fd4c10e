PYTHON ?= python3
BIN := .venv/bin

.PHONY: s-train test test-all test-oldest lint lint-js format-js install

s-train: .venv/.installed
	$(BIN)/spi compile scenarios/s-train.yaml

# Three workers fill two cores, since many tests wait for a browser or a command.
test: .venv/.installed-tests
	$(BIN)/python -m tests.precompile
	$(BIN)/pytest -q -n 3 --quick --ignore=tests/test_dependencies.py

test-all: .venv/.installed-tests
	$(BIN)/python -m tests.precompile
	$(BIN)/pytest -q -n 3 --ignore=tests/test_dependencies.py

# Every dependency at the minimum that pyproject.toml declares.
test-oldest: .venv-oldest/.installed
	NUMBA_CACHE_DIR=.venv-oldest/kernels .venv-oldest/bin/python -m pytest -q --disable-warnings tests/test_dependencies.py

lint: .venv/.installed-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Only these two need Node.js.
lint-js: node_modules/.installed
	npm run --silent lint

format-js: node_modules/.installed
	npm run --silent format

install: .venv/.installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[test,lint]'
	touch $@ .venv/.installed

.venv-oldest/.installed: pyproject.toml .ci/oldest.py
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) .ci/oldest.py > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet --no-compile --constraint .venv-oldest/pins.txt --editable . pytest
	touch $@

node_modules/.installed: package.json package-lock.json
	npm ci --ignore-scripts --loglevel=error
	touch $@
