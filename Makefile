PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
KERNEL := CMakeLists.txt $(wildcard solvers/kernel/*)

.PHONY: types typed-tree

# mypy and editors do not follow the wheel's folder mapping, so lay the installed shape in symlinks.
typed-tree:
	@mkdir -p build/typed/dfep
	@find build/typed/dfep -maxdepth 1 -type l ! -exec test -e {} \; -delete
	@for path in dfep/* models solvers; do ln -sfn ../../../$$path build/typed/dfep/; done

types: typed-tree
	cd build/typed && $(BIN)/mypy --config-file ../../pyproject.toml -p dfep
