PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: serve demo test sweep lint format docs

serve: $(VENV)/.run
	$(BIN)/faultwise serve --open

demo: $(VENV)/.demo
	$(BIN)/python -m faultwise_web._demo --open

test: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m "not sweep"

sweep: $(VENV)/.test
	$(BIN)/pytest -q -n auto -m sweep

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: $(VENV)/.lint
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

docs: $(VENV)/.docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs --doctree-dir build/doctrees . build/manual
	@cp build/manual/README.html build/manual/index.html
	@echo "The manual is in build/manual/index.html"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[modbus]'
	@touch $@

$(VENV)/.test: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[test]'
	@touch $@

$(VENV)/.lint: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	@touch $@

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[docs]'
	@touch $@
