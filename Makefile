PYTHON ?= python3
BIN := .venv/bin
REPORT := build/demo.html

.PHONY: demo test lint docs

# The example has slips, so only exit 1 is right. A crash also exits 1, but leaves no report.
demo: .venv/.installed
	@mkdir -p $(dir $(REPORT)) && rm -f $(REPORT)
	$(BIN)/tieout audit examples/tamarack-slips.pdf --report $(REPORT); test $$? -eq 1 -a -s $(REPORT)
	@echo "Open $(REPORT) to see these findings beside the filing's pages."

test: .venv/.installed-dev
	$(BIN)/pytest -n auto

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/tieout rules --markdown > docs/rules.md

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "tieout needs Python 3.11 or newer. Name one, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/.installed
