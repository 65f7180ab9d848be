import json
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

import mwegpu
from mwegpu.language.folding import clean
from mwegpu.language.tokenizers import Tokenizer
from mwegpu.mt.prompts import token_spans

LINES = ["😀  Les DROITS de l’homme,\u2028 et deux cartes de cre\u0301dit.", "", "Il prend ce rapport en compte."]


def records(out):
    return [json.loads(line) for line in out.splitlines()]


def test_terms_from_a_model(run, folder):
    Path("list").write_text("droit de l'homme\nhomme\ncarte de crédit\nprendre en compte\nils\nrapport\n", "utf-8")
    ran = run("markup", folder, "-", "--from", "list", "--format", "jsonl", "--top", 1, stdin="\n".join(LINES).encode())
    found = records(ran.out)
    assert [line["text"] for line in found] == LINES
    terms = [
        ([line["text"][start:end] for start, end in term["spans"]], [offer["target"] for offer in term["translations"]])
        for line in found
        for term in line["terms"]
    ]
    assert terms == [
        (["DROITS de l’homme"], ["human rights"]),
        (["cartes de cre\u0301dit"], ["credit card"]),
        (["prend", "en compte"], ["take ... into account"]),
        (["rapport"], ["report"]),
    ]
    moved = found[2]["terms"][0]
    assert (moved["start"], moved["end"], moved["text"]) == (3, 29, "prend ... en compte")
    assert moved["translations"][0]["score"] > 0.9


def test_terms_from_a_glossary(run):
    rows = [
        "source\ttarget\tscore\tstatus",
        "rapport\treport\t0.9\t",
        "rapport\tratio\t0.1\t",
    ]
    Path("terms.tsv").write_text("\n".join(rows))
    ran = run("markup", "terms.tsv", "-", "--src-lang", "fr", stdin=b"Deux rapports.\n")
    [term] = records(ran.out)[0]["terms"]
    assert (term["text"], term["translations"]) == ("rapports", [{"target": "report", "score": 0.9}])
    run("markup", "terms.tsv", "-", "--format", "moses").refused("jsonl only")
    [line] = mwegpu.markup(["他的信用卡丢了"], {"信用卡": "credit card"})
    assert json.loads(line)["terms"][0]["spans"] == [[2, 5]]


@given(st.text("ae\u0301é’' -.\u00ad\u200b中😀\t1", max_size=20))
def test_a_tokens_span_holds_it(line):
    tokens = [token for chunk in line.split() for token, _ in Tokenizer(None, "rjieba").split(chunk)]
    spans = token_spans(line, tokens)
    assert all(token in clean(line[start:end]) for token, (start, end) in zip(tokens, spans, strict=True))
    assert spans == sorted(spans)
