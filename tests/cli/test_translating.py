import json
import re

from tests.helpers import SAMPLE


def test_the_main_job(run):
    assert "log-likelihood" in run("train", *SAMPLE, "--src-lang", "fr", "--tgt-lang", "en", "-o", "fr-en", "-v").err
    ran = run("translate", "fr-en", "droits de l'homme", "--top", 3)
    assert ran.out.startswith("source\trank\ttarget\tscore\t") and [row["rank"] for row in ran.rows] == [
        "1",
        "2",
        "3",
    ]
    assert ran.rows[0]["target"] == "human rights"
    assert (
        json.loads(run("info", "fr-en", "--json").out)["source"]["language"] == "fr"
        and "format version" in run("info", "fr-en").out
    )


def test_extract(run, model):
    glossary = {row["source"]: row["target"] for row in run("extract", *SAMPLE, "--top", 1, "-q").rows}
    assert glossary.items() >= {"changement climatique": "climate change", "carte de crédit": "credit card"}.items()
    assert "human rights" in [row.target for row in model.glossary()]
    assert "glossary is empty" in run("extract", "-", stdin=b"a ||| b\n").err


def test_discover_feeds_translate(run, folder):
    run("discover", folder, "--top", 4, "-o", "found")
    assert [row["source"] for row in run("translate", folder, "--from", "found", "--top", 1).rows] == [
        row["source"] for row in run("discover", folder).rows[:4]
    ]


def test_no_line_of_a_list_stops_the_run_or_shifts_a_row(run, folder, place):
    lines = [
        "ministre",
        "",
        "...",
        "zorglub",
        "le " * 10_000,
        "ministre",
        "  ... ministre ... ...",
        "a\tb\u2028c",
        '"',
    ]
    rows = run(
        "translate",
        folder,
        "--from",
        "-",
        "--top",
        1,
        "--backend",
        place["backend"],
        stdin="\n".join(lines).encode(),
    ).rows
    assert [row["source"] for row in rows] == [re.sub("[\t\u2028]", " ", line) for line in lines]
    assert [(row["rank"], row["target"]) for row in rows] == [
        ("1", "minister") if "ministre" in line else ("0", "") for line in lines
    ]
    for method in ("fitted", "ncf", "links-forward"):
        assert (
            run("translate", folder, "zorglub", "--method", method, "--backend", place["backend"]).rows[0]["rank"]
            == "0"
        )


def test_an_expression_that_the_locale_could_not_decode(run, folder):
    undecoded = "santé publique".encode().decode("ascii", "surrogateescape")
    first = run("translate", folder, undecoded).rows[0]
    assert (first["source"], first["target"]) == ("santé publique", "public health")
