PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
STUBS := .venv/typings/.installed
EXAMPLE_OPTIONS = $(if $(MARKET),--market "$(MARKET)") $(if $(DAY),--day "$(DAY)")

.PHONY: install run paper-day test check bench system-tools clean

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tauheat needs Python 3.11 or later; name one with PYTHON=")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

$(STUBS): | $(INSTALLED)
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --target $(@D) micropython-esp32-stubs
	touch $@

run: install
	$(BIN)/python examples/follow.py $(EXAMPLE_OPTIONS)

paper-day: install
	$(BIN)/python examples/paper_day.py $(EXAMPLE_OPTIONS)

# Four workers on two cores too, since many tests wait for a virtual board's clock.
test: install system-tools
	$(BIN)/pytest --numprocesses 4 --dist worksteal

system-tools:
	@sh .ci/system-tools

check: install $(STUBS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file firmware/mypy.ini

bench: install
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv out dist
