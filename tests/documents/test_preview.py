import pytest

import mwegpu
from tests.formats.read.corpora.test_selection import workbook
from tests.helpers import SAMPLE, sample_pairs
from tests.terminology.manual import ENGLISH, GERMAN

CATALOGUE = (
    'msgid ""\nmsgstr "Language: de\\n"\n\nmsgid "&Open %s"\nmsgstr "%s ö&ffnen"\n\n#, fuzzy\nmsgid "a"\nmsgstr "b"\n'
)


def test_pairs_shows_what_was_read_and_writes_it(run, tmp_path):
    (tmp_path / "de.po").write_text(CATALOGUE, "utf-16")
    assert run("pairs", "de.po", "-o", "clean.tsv").out.splitlines() == [
        "de.po: gettext PO, UTF-16",
        "languages: English (en) to German (de)",
        "1 pairs kept, 1 skipped",
        "  skipped 1 fuzzy (de.po, line 8)",
        "  cleaned segments: 2 with hotkey marks, 2 with placeholders (--no-clean keeps them)",
        "",
        "  1  Open ◇",
        "     ◇ öffnen",
    ]
    assert list(mwegpu.pairs(tmp_path / "clean.tsv")) == [("Open ◇", "◇ öffnen")]
    assert run("pairs", "de.po", "--no-clean", "-o", "-").out == "source\ttarget\n&Open %s\t%s ö&ffnen\n"


def test_training_and_aligning_clean_alike_but_not_tokenised_text(run, tmp_path):
    (tmp_path / "de.po").write_text(CATALOGUE, "utf-8")
    for flags, due in (([], "Open ◇ |||"), (["--no-clean"], "& Open % s |||"), (["--pretokenized"], "&Open %s |||")):
        run("train", "de.po", "-o", "m", *flags)
        again = [flag for flag in flags if flag == "--no-clean"]
        assert all(run("align", "m", *corpus, "--tokens").out.startswith(due) for corpus in ([], ["de.po", *again]))


@pytest.mark.parametrize("command", [["pairs"], ["train", "-o", "m"], ["align", "model"]], ids=lambda unit: unit[0])
def test_every_command_warns_of_sides_that_do_not_fit(run, model, tmp_path, command):
    model.save(tmp_path / "model")
    (tmp_path / "other.en").write_text("\n".join((ENGLISH * 2)[: len(sample_pairs())]))
    languages = ["--src-lang", "fr", "--tgt-lang", "en"]
    assert "look swapped" in run(*command, *SAMPLE[::-1], *languages).err
    assert "both sides look like English" in run(*command, SAMPLE[1], "other.en").err
    assert "warning" not in run(*command, *SAMPLE, *languages).err


def test_tokenised_text_that_looks_escaped_or_numbered(caplog):
    list(mwegpu.pairs([("0\tl&apos; eau", "0\twater"), ("1\tvin", "1\twine")], pretokenized=True))
    assert "escapes such as" in caplog.text and "the same number and a tab" in caplog.text


def test_unnamed_sheets_of_different_languages_are_refused(tmp_path):
    french = [source for source, _ in sample_pairs()]
    sheets = {
        name: ["Source,Target", *(f"x,{text.replace(',', '')}" for text in texts[:9])]
        for name, texts in (("A", GERMAN), ("B", french))
    }
    (tmp_path / "a.xlsx").write_bytes(workbook(sheets))
    with pytest.raises(mwegpu.InputError, match=r"French in .*German in .*--sheet"):
        list(mwegpu.pairs(tmp_path / "a.xlsx"))


def test_a_vocabulary_that_cannot_fit_is_refused_before_it_is_analysed():
    pairs = [(f"a{number}", f"b{number}") for number in range(5000)]
    with pytest.raises(mwegpu.MwegpuError, match=r"10,002 different words; give it at least --memory 43\dM"):
        mwegpu.train(pairs, memory="260M", backend="cpu")
