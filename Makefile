PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench lowest wheels pdfjs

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

# The tests that fill in sheets with Firefox's PDF engine are skipped without this.
pdfjs:
	cd tests/pdfjs && npm install --silent --no-package-lock --omit=optional --ignore-scripts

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
