# make demo [SRC=corpus.fr TGT=corpus.en]   set up, and print a glossary
# make test                                 set up, and run the tests
# make lint                                 ruff, mypy and the layers
# make docs                                 the manual as a site, in site/
# make reference                            write the references of commands and functions, and the keywords' types
# make figures                              write the tables and plots of the manual from bench/results
# make wheel                                the wheel, in dist/
# make lowest                               the main job and the tests, on the lowest versions that are allowed
# make newest [NEWEST=python3.14]           the same on the newest Python that the dependencies support, with their newest versions
# make bench DATA=FOLDER [JOBS="..."]       whole jobs beside the peers; see docs/method.md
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
NEWEST ?= python3.14
LOWEST_BIN := $(BIN:.venv/%=.venv-lowest/%)
NEWEST_BIN := $(BIN:.venv/%=.venv-newest/%)

.PHONY: demo test lint docs reference figures wheel lowest newest bench bench-kernels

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
	$(BIN)/python -m scripts

figures: .venv/.installed-dev
	$(BIN)/python -m bench.figures

wheel: .venv/pyvenv.cfg
	$(BIN)/python -m pip wheel --quiet --no-deps --wheel-dir dist .

lowest newest: %: .venv-%/.installed
	$(BIN:.venv/%=.venv-$@/%)/mwegpu extract $(CORPUS) --save-model .venv-$@/model -o .venv-$@/glossary.xlsx
	$(BIN:.venv/%=.venv-$@/%)/python -m pytest $(PARALLEL) $(FLAGS)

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
	$(LOWEST_BIN)/python .ci/lowest.py > .venv-lowest/constraints.txt
	$(LOWEST_BIN)/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	touch $@

# Delete the folder to take up the releases that have come since.
.venv-newest/.installed: pyproject.toml
	$(if $(shell $(NEWEST) --version),,$(error install $(NEWEST), such as conda-forge's, or name it: make newest NEWEST=PATH))
	$(NEWEST) -m venv --clear .venv-newest
	$(NEWEST_BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@
