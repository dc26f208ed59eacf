# Writes reference/, weekend/ and filters/ afresh. It fails if KiCad's ERC or DRC finds anything, or
# if a board's netlist is not its schematic's. README.md lists what must be installed.
PYTHON ?= python3

.PHONY: all
all:
	cd .. && $(PYTHON) -m hardware.generator
