PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test bounds lint docs floors benchmark

demo: $(VENV)/.product
	rm -rf demo/history demo/events.db
	$(BIN)/orbsieve demo --routine demo --objects 10000

test: $(VENV)/.test
	$(BIN)/pytest -n 2 --dist loadfile $(TESTS)

bounds: $(VENV)/.test
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -k 'hostile or test_sieve_and_narrowing or test_clipping' \
		tests/screening tests/filters

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.docs
	$(BIN)/mkdocs build --strict

# The tests, with the lowest version of each dependency that pyproject.toml allows.
floors:
	mkdir -p build
	$(PYTHON) .ci/floors.py > build/floors.txt
	$(MAKE) test VENV=.venv-floors PINS='--constraint build/floors.txt'

benchmark: $(VENV)/.test
	$(BIN)/pip install --quiet astroz
	$(BIN)/python benchmarks/screen.py

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.docs: $(VENV)/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet $(PINS) --editable '.[$*]'
	touch $@ $(VENV)/.product
