# make demo [SRC=corpus.fr TGT=corpus.en]   set up, and print a glossary
# make test                                 set up, and run the tests
# make lint                                 ruff and mypy
# make bench DATA=FOLDER [JOBS="..."]       whole jobs beside the peers; see docs/benchmarks.md
# make bench-kernels                        the kernels under pytest-benchmark

PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
SAMPLE := mwegpu/data/sample
CORPUS := $(if $(SRC),"$(SRC)" $(if $(TGT),"$(TGT)"),$(SAMPLE)/sample.fr $(SAMPLE)/sample.en --src-lang fr --tgt-lang en)

.PHONY: demo test lint bench bench-kernels

demo: .venv/.installed
	$(BIN)/mwegpu extract $(CORPUS) --expressions 30 --top 1 $(FLAGS)

test: .venv/.installed-dev
	$(BIN)/python -m pytest $(FLAGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed-peers
	$(if $(DATA),,$(error name the data folder: make bench DATA=FOLDER))
	$(BIN)/python -m bench --data "$(DATA)" $(JOBS) $(FLAGS)

bench-kernels: .venv/.installed-dev
	$(BIN)/python -m pytest bench/kernels -o python_files="*.py" --benchmark-columns=median --benchmark-sort=name

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) .
	touch $@

.venv/.installed-%: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(INSTALL) ".[$*]"
	touch $@ .venv/.installed
