import pickle
from pathlib import Path

import pytest

import mwegpu
from mwegpu import evaluate, lexicon, triples
from tests.helpers import SAMPLE, SAMPLES

REFERENCES, DOCUMENTS, DICTIONARY = (
    str(SAMPLES / name) for name in ("references.tsv", "documents.jsonl", "dictionary.tsv")
)
JOINED, PARSED = str(SAMPLES / "sample.fr-en"), str(SAMPLES / "parsed.conllu")
# A command's arguments, and the call that must save the same bytes.
SAME = [
    (["translate", "M", "chemin de fer"], lambda m: m.translate("chemin de fer")),
    (["translate", "M", "--from", REFERENCES], lambda m: m.translate_many(m.read_expressions(REFERENCES))),
    (["discover", "M", "--top", 5], lambda m: m.discover(5)),
    (["explain", "M", "ministre"], lambda m: m.explain("ministre")),
    (["table", "M"], lambda m: m.table()),
    (["align", "M"], lambda m: m.align()),
    (["align", "M", *SAMPLE, "--scores"], lambda m: m.align_lines(*SAMPLE, scores=True)),
    (["phrases", "M", "--max-length", 2], lambda m: m.phrases(max_length=2)),
    (["group", "M", "--min-count", 2], lambda m: m.group(min_count=2).dictionary),
    (["markup", "M", SAMPLE[0]], lambda m: m.markup(Path(SAMPLE[0]).read_text("utf-8").splitlines())),
    (["fit", "M", REFERENCES, "--folds", 0], lambda m: mwegpu.fit(m, REFERENCES, folds=0)),
    (["evaluate", "translations", "M", REFERENCES], lambda m: evaluate.translations(m, REFERENCES)),
    (["lexicon", "units", "M", "--reverse"], lambda m: lexicon.units(m, reverse=True)),
    (["lexicon", "comparable", DOCUMENTS], lambda _: lexicon.comparable(DOCUMENTS)),
    (["lexicon", "fragments", DOCUMENTS], lambda _: lexicon.fragments(DOCUMENTS)),
    (["lexicon", "coverage", DICTIONARY, SAMPLE[0]], lambda _: lexicon.coverage(DICTIONARY, SAMPLE[0], top=20)),
    (["triples", "extract", PARSED], lambda _: triples.extract(PARSED)),
]


@pytest.mark.parametrize(("arguments", "call"), SAME, ids=["-".join(words[:2]) for words, _ in SAME])
def test_a_result_saves_what_its_command_prints(run, folder, model, arguments, call):
    call(model).save("saved")
    printed = run(*(folder if argument == "M" else argument for argument in arguments)).out
    assert Path("saved").read_text("utf-8") == printed and printed.count("\n") > 1


def test_the_stand_ins(run):
    mwegpu.fast_align(JOINED, favor_diagonal=True).save("links")
    assert Path("links").read_text() == run("fast-align", "-i", JOINED, "-d").out
    assert list(mwegpu.atools("invert", "links")) == run("atools", "-i", "links", "-c", "invert").out.splitlines()


@pytest.mark.parametrize("name", ["a.tsv", "a.csv", "a.jsonl", "a.tbx", "a.html", "a.pt"])
def test_a_glossary_is_saved_as_the_stream_of_its_expressions_is(model, tmp_path, name):
    glossary = mwegpu.extract(*SAMPLE, src_lang="fr", tgt_lang="en", backend="cpu", phrases=True)
    glossary.save(tmp_path / name)
    model.translate_many(dict.fromkeys(entry.source for entry in glossary), min_score=0.3).save(tmp_path / f"b{name}")
    assert (tmp_path / name).read_bytes() == (tmp_path / f"b{name}").read_bytes()


def test_a_result_is_a_list_a_data_frame_and_a_table_in_a_notebook(model, tmp_path):
    glossary = model.glossary()
    assert isinstance(glossary, list) and isinstance(glossary[0], mwegpu.Translation)
    frame = glossary[:4].to_pandas()
    unreviewed = dict.fromkeys(("decision", "comment", "best", "verdict"), "")
    assert [row | unreviewed for row in frame.to_dict("records")] == [vars(entry) for entry in glossary[:4]]
    assert frame["rank"].dtype == "int64"
    assert glossary[:2]._repr_html_().count("<tr>") == 3 and glossary[0].target in glossary._repr_html_()
    assert list(model.translate("zorglub").to_pandas()) == list(frame)[:13]
    copy = pickle.loads(pickle.dumps(glossary))
    copy.save(tmp_path / "copy.tbx")
    assert copy == glossary and 'xml:lang="fr"' in (tmp_path / "copy.tbx").read_text("utf-8")


def test_a_question_without_an_answer_keeps_its_row():
    found = lexicon.comparable(DOCUMENTS, terms=["zorglub"])
    assert found == [[]] and found.to_pandas()[["source", "rank"]].values.tolist() == [["zorglub", 0]]


def test_a_stream_that_was_begun_is_not_saved_in_part(model, tmp_path):
    stream = model.translate_many(["ministre", "rapport"])
    assert next(stream)[0].target == "minister"
    with pytest.raises(mwegpu.SettingError, match="read already"):
        stream.save(tmp_path / "rest.tsv")
