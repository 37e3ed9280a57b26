PYTHON ?= python3
VENV ?= .venv

.PHONY: demo test lint docs pictures examples mutation

demo: $(VENV)/.installed
	@$(VENV)/bin/railslack demo

test: $(VENV)/.installed-test
	$(VENV)/bin/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.installed-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

docs: $(VENV)/.installed-docs
	NO_MKDOCS_2_WARNING=1 $(VENV)/bin/mkdocs build --strict

pictures: $(VENV)/.installed-docs $(VENV)/.installed-test
	$(VENV)/bin/python -m docs.scripts.pictures

examples: $(VENV)/.installed
	$(VENV)/bin/python -m docs.scripts.examples

# About half an hour on two cores, so CI leaves it out.
mutation: $(VENV)/.installed-test
	$(VENV)/bin/python -m benchmarks.mutation

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "railslack needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(VENV)/bin/python -m pip install --quiet --editable '.[$*]'
	@touch $@
