PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: serve demo test sweep lint format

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
