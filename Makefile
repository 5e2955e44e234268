PYTHON ?= python3
BOARD ?= pico
SEED ?= $(shell date +%s)
BIN := .venv/bin
STUBS := .venv/stubs

.PHONY: demo web test soak lint bench flash

demo: .venv/ready
	$(BIN)/python examples/demo.py

web: .venv/ready
	$(BIN)/maxi web --demo --open

test: .venv/ready
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

soak: .venv/ready
	$(BIN)/pytest -n auto --dist worksteal host_tests/faults host_tests/maxi_tools/*/test_fuzz_*.py \
		--soak --seed $(SEED) $(ARGS)

# The firmware is checked against MicroPython's library, and the tools against CPython's.
lint: .venv/ready $(STUBS)/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy tools examples
	MYPYPATH=$(STUBS) $(BIN)/mypy --custom-typeshed-dir $(STUBS) --no-site-packages \
		--follow-imports silent --cache-dir .mypy_cache/firmware firmware pio

bench: .venv/ready
	$(BIN)/python -m maxi_bench $(ARGS)

flash: .venv/ready
	@test -n "$(DEVICE)" || { echo "Name a device file: make flash DEVICE=examples/wall-switch.toml"; exit 2; }
	$(BIN)/maxi flash "$(DEVICE)" --board "$(BOARD)" $(if $(PORT),--port "$(PORT)") $(ARGS)

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

$(STUBS)/ready: .venv/ready
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --target $(STUBS) $$($(BIN)/python -c \
		"import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['dependency-groups']['stubs'])")
	touch $@
