PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench lowest wheels

demo: .venv/.installed
	$(BIN)/kalmark demo

test: .venv/.testable
	$(BIN)/pytest -n auto --dist loadfile

lint: .venv/.testable
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lowest wheels: .venv/.testable
	.ci/$@

bench: .venv/.testable
	$(BIN)/python -m benchmarks

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Kalmark needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable .
	touch $@

.venv/.testable: .venv/.installed
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --editable '.[test,lint]'
	touch $@
