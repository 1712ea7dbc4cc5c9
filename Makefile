# Each target sets up its own virtual environment on first use.
PYTHON ?= python3
VENV ?= .venv
# More packages for the tests, such as: make test ALSO="gurobipy cplex"
ALSO ?=
BIN := $(VENV)/bin

.PHONY: run test lint results benchmarks

run: $(VENV)/.run
	$(BIN)/barysimplex run $(ARGS)

# The tests start hundreds of processes, which must not each compile our code afresh or start a
# pool of BLAS threads. For the slow ones too: make test ARGS="-m ''"
test: $(VENV)/.dev
	PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest --numprocesses 3 --dist loadfile -m "not slow" $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Always starts afresh. To finish an interrupted run: make results RESTART=
RESTART ?= --overwrite
results: $(VENV)/.layers
	$(BIN)/barysimplex run --profile full --out results $(RESTART)
	mv results/report.md results/README.md
	$(BIN)/pip list --format freeze --exclude-editable --exclude pip --exclude setuptools \
		> results/constraints.txt

# benchmarks/hunting.py takes over an hour, and is run by itself.
benchmarks: $(VENV)/.run
	set -e; for script in $(filter-out %/hunting.py,$(wildcard benchmarks/*.py)); do \
		echo "== $$script"; $(BIN)/python $$script; done

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"barysimplex needs Python 3.11 or later; try: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/python tools/install.py peers
	@touch $@

$(VENV)/.layers: pyproject.toml | $(BIN)/pip
	$(BIN)/python tools/install.py layers peers
	@touch $@ $(VENV)/.run

$(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/python tools/install.py cluster layers peers dev
	$(if $(ALSO),$(BIN)/pip install --quiet --disable-pip-version-check $(ALSO))
	@touch $@ $(VENV)/.layers $(VENV)/.run
