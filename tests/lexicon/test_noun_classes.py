from pathlib import Path

from mwegpu import lexicon


def test_gender(run):
    Path("nl").write_text("Het huis is groot. Ik zie het huis. De man en de vrouw. De huis.\n")
    assert run("lexicon", "gender", "nl", "--config", "gender-nl").rows[0] == {
        "noun": "huis",
        "gender": "het",
        "confidence": "0.625",
        "contexts": "3",
        "votes": "het:2 de:1",
    }
    found = lexicon.gender([["Ein altes Haus, das Haus, einen Mann, ein Kind."]], "de")
    assert {row.noun: row.gender for row in found} == {"Haus": "n", "Mann": "m", "Kind": ""}
    words = [
        ("la", "DET", "_"),
        ("belle", "ADJ", "_"),
        ("maison", "NOUN", "Gender=Masc"),
        ("le", "PRON", "_"),
        ("chose", "NOUN", "_"),
    ]
    Path("fr").write_text(
        "".join(
            f"{k}\t{form}\t_\t{tag}\t_\t{features}\t0\tdep\t_\t_\n" for k, (form, tag, features) in enumerate(words, 1)
        )
    )
    assert [row[:2] for row in lexicon.gender(["fr"], "fr")] == [("maison", "f")]
    run("lexicon", "gender", "fr").refused("--class")
