# Each target makes its own virtual environment, so Python 3.11+ and make are all that is needed.
PYTHON ?= python3
ARGS ?= revisit sentinel-2

.PHONY: run test quick lint lint-page reference docs check-wheel benchmark clean

run: .venv/kernels
	@.venv/bin/isoroute $(ARGS)

test: .venv-test/ready
	.venv-test/bin/pytest -n auto --dist loadgroup

quick: .venv-test/ready
	.venv-test/bin/pytest -n auto -q -m "not slow"

reference: .venv-test/ready
	.venv-test/bin/python docs/reference.py > docs/options.md

# The manual as a site, in site/. A broken link fails it.
docs: .venv-test/ready
	.venv-test/bin/sphinx-build --quiet --fresh-env --fail-on-warning docs site

lint: .venv-test/ready
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy
	.venv-test/bin/lint-imports

# The explorer's scripts and styles. Only this needs Node.js.
lint-page:
	npx --yes @biomejs/biome@2.6.11 check --error-on-warnings

check-wheel: .venv-test/ready
	.venv-test/bin/python .ci/check_install.py

benchmark: .venv-benchmark/kernels
	.venv-benchmark/bin/python -m benchmarks $(CASES)

clean:
	rm -rf .venv .venv-* .*_cache dist site

.venv/ready: EXTRAS = data,gis,web
.venv-test/ready: EXTRAS = test,lint,docs
.venv-benchmark/ready: EXTRAS = benchmark

.PRECIOUS: %/ready
%/ready: pyproject.toml
	@echo "Setting up $* ..." >&2
	@$(PYTHON) -m venv $*
	@$*/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[$(EXTRAS)]" >&2
	@touch $@

# Numba does not notice when a helper that a kernel calls has changed, so its cache is dropped.
%/kernels: %/ready $(shell find src -name '*.py')
	@find src -name '*.nb[ic]' -delete
	@touch $@
