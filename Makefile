PYTHON ?= python3
BIN := .venv/bin

.PHONY: s-train test lint install

s-train: .venv/.installed
	$(BIN)/spi compile scenarios/s-train.yaml

test: .venv/.installed-tests
	$(BIN)/pytest -q -n 2

lint: .venv/.installed-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.installed

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[test,lint]'
	touch $@ .venv/.installed
