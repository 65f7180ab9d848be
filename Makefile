# make demo [SRC=corpus.fr TGT=corpus.en]   set up, and print a glossary
# make test                                 set up, and run the tests
# make lint                                 ruff, mypy and the layers
# make docs                                 the manual as a site, in site/
# make reference                            write docs/commands.md from the program
# make wheel                                the wheel, in dist/
# make lowest                               the main job and the tests, on the lowest versions that are allowed
# make bench DATA=FOLDER [JOBS="..."]       whole jobs beside the peers; see docs/benchmarks.md
# make bench-kernels                        the kernels under pytest-benchmark

PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL = $(BIN)/python -m pip install --quiet $(UNCOMPILED) --constraint constraints.txt --editable
# As pip does for an install that is not editable; where Python may not write it, every start would compile anew.
BYTECODE := $(BIN)/python -m compileall -q mwegpu kernels
SAMPLE := mwegpu/data/sample
CORPUS := $(if $(SRC),"$(SRC)" $(if $(TGT),"$(TGT)"),$(SAMPLE)/manual.tsv)
SHOWN := $(if $(filter -o% --output% --format%,$(FLAGS)),,--format table)
PARALLEL := --numprocesses auto --maxprocesses 4 --dist worksteal
LOWEST := $(BIN:.venv/%=.venv-lowest/%)

.PHONY: demo test lint docs reference wheel lowest bench bench-kernels

demo: .venv/.installed
	$(BIN)/mwegpu extract $(CORPUS) --expressions 30 $(SHOWN) $(FLAGS)

test: .venv/.installed-dev
	$(BIN)/python -m pytest $(PARALLEL) $(FLAGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/python -m mkdocs build

reference: .venv/.installed
	$(BIN)/python -m mwegpu.cli.reference > docs/commands.md

wheel: .venv/pyvenv.cfg
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

lowest: .venv-lowest/.installed
	$(LOWEST)/mwegpu extract $(CORPUS) --save-model .venv-lowest/model -o .venv-lowest/glossary.xlsx
	$(LOWEST)/python -m pytest $(PARALLEL) $(FLAGS)

bench: .venv/.installed-peers
	$(if $(DATA),,$(error name the data folder: make bench DATA=FOLDER))
	$(BIN)/python -m bench --data "$(DATA)" $(JOBS) $(FLAGS)

bench-kernels: .venv/.installed-dev
	$(BIN)/python -m pytest bench/kernels -o python_files="*.py" --benchmark-columns=median --benchmark-sort=name

# The pip that comes with Python 3.11 takes twice as long.
.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade pip

.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	$(BYTECODE)
	touch $@

# To compile all of spaCy, transformers and the like would double the set-up. The tests compile what they import.
.venv/.installed-dev: UNCOMPILED := --no-compile
unexport PYTHONDONTWRITEBYTECODE

.venv/.installed-%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[$*]"
	$(BYTECODE)
	touch $@ .venv/.installed

.venv-lowest/.installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	$(LOWEST)/python .ci/lowest.py > .venv-lowest/constraints.txt
	$(LOWEST)/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	touch $@
