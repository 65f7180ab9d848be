from pathlib import Path

from tests.helpers import write_inputs


def test_the_commands(run):
    assert run("triples", "train", *write_inputs(), "-o", "m", "--src-lang", "fr", "--tgt-lang", "en").code == 0
    firsts = [
        run("triples", "translate", "m", "Prendre", "vo", "décision", "--method", method).rows[0]["target_head"]
        for method in ("frequency", "lm", "similarity", "em")
    ]
    assert firsts == ["take", "make", "make", "make"]
    assert run("triples", "translate", "m", "rain", "AN", "heavy", "--reverse").rows[0]["target_dependent"] == "fort"
    for content in (
        "pluie\tAN\tfort\nx\tAN\tfort\npluie\tSV\tfort\n",
        "head;relation;dependent;count\r\npluie;AN;fort;2\r\nx;AN;fort;1\r\npluie;SV;fort;1",
    ):
        rows = run("triples", "translate", "m", "--from", "-", "--top", 1, stdin=content.encode()).rows
        assert [(row["rank"], row["target_dependent"], row["reason"][:16]) for row in rows] == [
            ("1", "heavy", ""),
            ("0", "", "not in the dicti"),
            ("0", "", "unknown relation"),
        ]
    loose, strict = (
        {row["source"]: row["target"] for row in run("triples", "collocations", "m", *flags).rows}
        for flags in ([], ["--both"])
    )
    assert loose["prendre décision"] == "make decision" and strict.items() < loose.items()
    assert run("triples", "collocations", "m", "-o", "a.tbx").code == 0
    Path("gold").write_text("pluie\tAN\tfort\train\theavy\ncafé\tAN\tfort\tcoffee\tblack\nx\tVO\ty\tz\tw\n", "utf-8")
    assert list(run("evaluate", "triples", "m", "gold").rows[0].values()) == [
        "AN",
        "2",
        "100.00",
        "50.00",
        "50.00",
        "50.00",
    ]
    run("translate", "m", "x").refused("triples model")
