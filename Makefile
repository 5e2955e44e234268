ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
BOARD ?= pico
SEED ?= $(shell date +%s)
STUBS := .venv/stubs
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check

.PHONY: demo web test soak lint bench flash

demo: .venv/has-maxi
	$(BIN)/python examples/demo.py

web: .venv/has-web
	$(BIN)/maxi web --demo --open

test: .venv/has-dev
	$(BIN)/pytest -n auto --dist worksteal $(ARGS)

soak: .venv/has-dev
	$(BIN)/pytest -n auto --dist worksteal host_tests/faults host_tests/maxi_tools/*/test_fuzz_*.py \
		--soak --seed $(SEED) $(ARGS)

# The firmware is checked against MicroPython's library, and the tools against CPython's.
lint: .venv/has-dev $(STUBS)/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy tools examples
	MYPYPATH=$(STUBS) $(BIN)/mypy --custom-typeshed-dir $(STUBS) --no-site-packages \
		--follow-imports silent --cache-dir .mypy_cache/firmware firmware pio

bench: .venv/has-dev
	$(BIN)/python -m maxi_bench $(ARGS)

flash: .venv/has-maxi
	@test -n "$(DEVICE)" || { echo "Name a device file: make flash DEVICE=examples/wall-switch.toml"; exit 2; }
	$(BIN)/maxi flash "$(DEVICE)" --board "$(BOARD)" $(if $(PORT),--port "$(PORT)") $(ARGS)

.venv/has-maxi: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) --editable .
	touch $@

# An extra only adds to what is there, so the targets can run in any order.
.venv/has-web .venv/has-dev: .venv/has-%: .venv/has-maxi
	$(INSTALL) --editable ".[$*]"
	touch $@

$(STUBS)/ready: .venv/has-dev
	$(INSTALL) --upgrade --target $(STUBS) $$($(BIN)/python -c \
		"import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['dependency-groups']['stubs'])")
	touch $@
