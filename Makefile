BIN := .venv/bin
# The first of these that is new enough makes .venv. To choose: make PYTHON=/path/to/python
PYTHON ?= python3 python3.13 python3.12 python3.11 python3.14 python
IS_FIT := import sys; sys.exit(sys.version_info < (3, 11))

# A .venv whose Python is too old or gone, or that never got its pip, is made anew.
BROKEN := $(shell $(BIN)/python -c '$(IS_FIT)' 2>/dev/null \
	&& $(BIN)/python -c 'import pip' 2>/dev/null || echo new-venv)

.PHONY: install demo quick test test-install lint bench new-venv

install: .venv/.installed

demo: install
	$(BIN)/densegraph demo

quick: .venv/.installed-dev
	$(BIN)/pytest -n 2 tests/analyses tests/check tests/test_layout.py

# Many tests wait for a server or a browser, so three workers keep two cores busy.
test: .venv/.installed-dev .venv/duckdb1
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder $(PYTEST)

test-install: .venv/.installed-dev
	$(BIN)/pytest -m install tests/release

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/basedpyright
	$(BIN)/lint-imports
	$(BIN)/biome ci --error-on-warnings

bench: .venv/.installed-peers
	$(BIN)/python -m benchmarks $(ROWS)

new-venv:
	@for python in $(PYTHON); do \
		"$$python" -c '$(IS_FIT)' 2>/dev/null || continue; \
		echo "$$python -m venv --clear .venv"; \
		"$$python" -m venv --clear .venv && exit; \
	done; \
	echo "densegraph needs Python 3.11 or later, with its venv module (on Debian, python3-venv)." >&2; \
	echo "Tried: $(PYTHON). Install one, or name it: make PYTHON=/path/to/python" >&2; \
	exit 1

.venv/.installed: pyproject.toml $(BROKEN)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q algorithms cli graphstore migrations server
	@touch $@

# An old client, to show that it can read a store. The oldest has no build for the newest Pythons.
.venv/duckdb1: $(BROKEN) | .venv/.installed
	$(BIN)/python -m pip install --quiet --no-deps --only-binary :all: --target $@ "duckdb==1.1.*" \
		|| $(BIN)/python -m pip install --quiet --no-deps --target $@ "duckdb<2"

.venv/.installed-%: .venv/.installed
	$(BIN)/python -m pip install --quiet --editable ".[cluster]" --group $*
	@touch $@
