PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_TOOLS := .venv/.dev-installed
STUBS := .venv/typings/.installed
# Without --no-compile, pip spends most of its time on the bytecode of modules that are never used.
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
EXAMPLE_OPTIONS = $(if $(MARKET),--market "$(MARKET)") $(if $(DAY),--day "$(DAY)")

.PHONY: install dev run paper-day test check bench system-tools clean

# The command and the rig, without development tools.
install: $(INSTALLED)

dev: $(DEV_TOOLS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tauheat needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) --editable '.[rig]'
	touch $@

$(DEV_TOOLS): pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) --editable '.[dev]'
	touch $@ $(INSTALLED)

$(STUBS): | $(DEV_TOOLS)
	$(PIP_INSTALL) --upgrade --target $(@D) micropython-esp32-stubs
	touch $@

run: install
	$(BIN)/python examples/follow.py $(EXAMPLE_OPTIONS)

paper-day: install
	$(BIN)/python examples/paper_day.py $(EXAMPLE_OPTIONS)

# Four workers on two cores too, since many tests wait for a virtual board's clock.
test: dev system-tools
	$(BIN)/pytest --numprocesses 4 --dist worksteal

system-tools: dev
	@sh .ci/system-tools

check: dev $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

bench: dev system-tools
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv out dist
