import numpy as np

import mwegpu
from mwegpu.corpus import helpers, reader
from mwegpu.language.tokenizers import Tokenizer
from tests.helpers import sample_pairs


def test_worker_processes_and_small_blocks_give_the_same_corpus(monkeypatch):
    pairs = [*sample_pairs(), ("他说中文。", "He speaks Chinese.")] * 2
    expected, asked, ask = mwegpu.train(pairs, model="ibm1", threads=1).arrays, [], helpers._ask
    monkeypatch.setattr(helpers, "WORTHWHILE", 20)
    monkeypatch.setattr(reader, "_BLOCK_PAIRS", 50)
    monkeypatch.setattr(
        helpers, "_ask", lambda worker, *job: [ask(worker, *job), asked.append(worker and worker.poll() is None)][0]
    )
    found = mwegpu.train(pairs, model="ibm1", threads=3).arrays
    assert all(np.array_equal(found[name], expected[name]) for name in expected)
    assert True in asked and False not in asked


def test_a_worker_that_dies_costs_nothing(monkeypatch):
    monkeypatch.setattr(helpers, "WORTHWHILE", 1)
    with helpers.Helpers(2) as own:
        expected = own.split(Tokenizer(), ["l'homme", "b,"])
        own._workers[0].kill()
        assert own.split(Tokenizer(), ["l'homme", "b,"]) == expected and expected[0].forms == ["l'", "homme"]
