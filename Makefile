PYTHON ?= python3
CORES ?= all
ARGS ?=
WORKERS = $(CORES:all=auto)
VENV = .venv/bin/python -m

.PHONY: all paper install test test-quick lint benchmarks docs site lock clean

all: install
	$(VENV) snakemake $(ARGS) --cores $(CORES)

# Only the paper's own tables and figures, with their verification.
paper: install
	$(VENV) snakemake paper $(ARGS) --cores $(CORES)

install: .venv/installed

# The stamp comes last, so an interrupted install is taken up again.
.venv/installed: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "bccm needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(VENV) pip install --quiet --requirement requirements.lock
	$(VENV) pip install --quiet --no-deps --editable .
	touch $@

test: install
	$(VENV) pytest --numprocesses $(WORKERS) $(ARGS)

test-quick: install
	$(VENV) pytest --numprocesses $(WORKERS) -m "not slow" $(ARGS)

lint: install
	$(VENV) ruff check .
	$(VENV) ruff format --check .
	$(VENV) mypy
	.venv/bin/lint-imports
	.venv/bin/snakefmt --check Snakefile workflow/rules
	$(VENV) snakemake --lint

benchmarks: install
	$(VENV) benchmarks $(ARGS)

# Runs the manual's examples, and writes their outputs, its tables and its pictures. Needs Graphviz and Chromium.
docs: install
	$(VENV) docs.tools
	$(MAKE) site

# The manual as it stands, in build/site/index.html. A broken link is an error.
site: .venv/installed-site
	$(VENV) sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/site
	cp build/site/README.html build/site/index.html

.venv/installed-site: docs/requirements.lock .venv/installed
	$(VENV) pip install --quiet --requirement docs/requirements.lock
	touch $@

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--constraint constraints.txt --no-header --no-annotate --output-file requirements.lock
	uv pip compile docs/requirements.in --universal --python-version 3.11 \
		--constraint requirements.lock --no-header --no-annotate --output-file docs/requirements.lock
	{ sed '/- pip:/q' environment.yml; sed 's/^/      - /' requirements.lock; } > environment.new
	mv environment.new environment.yml

# Everything is computed again on the next run. Downloads stay.
clean:
	rm -rf .snakemake results/work results/logs results/datasets results/report.html figures/datasets figures/*.pdf \
		results/studies/*/labels figures/studies/*/*.pdf
