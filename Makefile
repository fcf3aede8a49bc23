# Every target installs what it needs into .venv, at the lock's versions. It needs Python 3.11 or later, and uses uv if present.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
UV := $(shell command -v uv)
INSTALL := $(if $(UV),uv pip install --quiet --compile-bytecode --python $(BIN)/python,$(BIN)/python -m pip install --quiet)
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: report test test-whole test-slurm lint bench lock docs site

report: .venv/installed
	$(BIN)/snakemake --cores 8 --quiet rules progress host

test: .venv/installed-dev
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

# The whole default workflow, its pages in Chromium, its tables in pdflatex, and the wheel.
test-whole: .venv/installed-dev
	$(BIN)/pytest -m whole -n 2 --dist loadgroup

# Needs root, and Debian's slurm-wlm, munge and iproute2.
test-slurm: .venv/installed-dev
	$(INSTALL) -c requirements.lock -e ".[slurm]"
	$(BIN)/pytest -m slurm

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

# The peers have their own environment, as they do not all accept the locked versions.
bench: .venv/installed
	test -d .venv/bench || $(BIN)/python -m venv .venv/bench
	.venv/bench/$(notdir $(BIN))/python -m pip install --quiet -e ".[bench]"
	.venv/bench/$(notdir $(BIN))/python -m benchmarks $(ONLY)

docs: .venv/installed-dev
	$(BIN)/python scripts/write_config_reference.py
	$(BIN)/python scripts/write_test_reference.py
	$(BIN)/python scripts/write_python_reference.py
	$(BIN)/python scripts/write_scorecard.py

# The manual with search, in site/index.html. A warning stops it.
site: .venv/installed-site
	$(BIN)/sphinx-build --quiet --fail-on-warning --doctree-dir .venv/doctrees docs site

lock: .venv/installed-dev
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate pyproject.toml -o requirements.lock

.venv/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	test -e $(BIN)/python || $(if $(UV),uv venv --quiet --seed --python $(PYTHON),$(PYTHON) -m venv) .venv
	$(INSTALL) -c requirements.lock -e .
	touch $@

.venv/installed-site: .venv/installed
	$(INSTALL) -c requirements.lock -e ".[site]"
	touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) -r requirements.lock
	touch $@ .venv/installed-site
