import csv
import gzip
import json
import math
import os
import shutil
import time

import openpyxl
import pytest
from translate.storage import tbx

import mwegpu
from mwegpu.formats.writers import Languages, write_tuples
from tests.helpers import sample_pairs

TERMS = ["=1+1", "+cmd", "-2", "@SUM(A1)", "</script><b>x</b> & y", 'a|b "c"']


@pytest.fixture
def written(run, tmp_path):
    """Translates a list with a model in which each awkward term translates as itself."""
    pairs = [(term, term) for term in TERMS for _ in range(6)]
    mwegpu.train([*pairs, *sample_pairs()], pretokenized=True, src_lang="fr", tgt_lang="en-gb", output=tmp_path / "m")
    (tmp_path / "list").write_text("\n".join([*TERMS, "inconnu"]))

    def call(name, *flags):
        assert run("translate", "m", "--from", "list", "--top", 1, "-o", name, *flags).code == 0
        return tmp_path / name

    return call


def test_csv_opens_in_excel_as_text(written):
    data = written("a.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfsource,rank,target,score,") and data.endswith(b"\r\n")
    assert [row[2] for row in csv.reader(data.decode().splitlines()[1:])] == [
        *(f"'{term}" for term in TERMS[:4]),
        *TERMS[4:],
        "",
    ]


def test_xlsx_holds_text_and_numbers(written):
    rows = list(openpyxl.load_workbook(written("a.xlsx")).active.iter_rows(min_row=2))
    assert [(row[2].value, row[2].data_type, row[1].value) for row in rows[:-1]] == [(term, "s", 1) for term in TERMS]


def test_json_lines_and_compression(written):
    rows = [json.loads(line) for line in gzip.decompress(written("a.jsonl.gz").read_bytes()).splitlines()]
    assert [(row["target"], row["joint_count"]) for row in rows] == [*((term, 6) for term in TERMS), ("", 0)]


def test_tbx_is_read_back_by_translate_toolkit(written):
    path = written("a.tbx")
    assert [(unit.source, unit.target) for unit in tbx.tbxfile.parsefile(str(path)).units] == [
        (term, term) for term in TERMS
    ]
    assert 'xml:lang="en-GB"' in path.read_text("utf-8")


def test_moses(written):
    source, target, scores, links, counts = (
        written("table", "--format", "moses").read_text("utf-8").splitlines()[-1].split(" ||| ")
    )
    assert (source, target, links, counts) == ('a&#124;b "c"', 'a&#124;b "c"', "0-0 0-1 1-0 1-1", "6 6 6")
    assert list(map(float, scores.split())) == pytest.approx([1, 0.25, 1, 0.25], abs=0.01)


def test_word_tables(run, folder):
    rows = run("table", folder, "--min-prob", 0).rows
    own = [row for row in rows if row["source"] == "ministre"]
    assert own[0]["target"] == "minister" and sum(float(row["prob"]) for row in own) == pytest.approx(1, abs=1e-4)
    assert rows[0]["source"] == "NULL"
    assert f"minister ministre {own[0]['prob']}" in run("table", folder, "--format", "moses").out.splitlines()
    logs = dict(line.rsplit("\t", 1) for line in run("table", folder, "--format", "fast_align").out.splitlines())
    assert "<eps>\tthe" in logs and math.exp(float(logs["ministre\tminister"])) == pytest.approx(
        float(own[0]["prob"]), rel=1e-4
    )
    for flags in (["--reverse"], ["--reverse", "--aligner"]):
        assert (
            next(row["target"] for row in run("table", folder, *flags).rows if row["source"] == "minister")
            == "ministre"
        )


@pytest.fixture
def browser(tmp_path):
    driver, binary = shutil.which("chromedriver"), shutil.which("chromium")
    if not (driver and binary):
        pytest.skip("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    for flag in [
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path / "downloads")})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def texts(browser, selector):
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)", selector
    )


def downloaded(path):
    for _ in range(200):
        if path.exists() and path.stat().st_size:
            break
        time.sleep(0.05)
    return path.read_text("utf-8")


def test_the_review_page(written, browser, tmp_path):
    browser.get(written("a.html").as_uri())
    assert texts(browser, ".target") == TERMS and texts(browser, "tbody b") == []
    assert texts(browser, "tbody tr:nth-child(5) mark") == [TERMS[4]] * 2
    browser.find_element("css selector", "tbody input").click()
    browser.find_elements("css selector", ".reject")[1].click()
    browser.refresh()
    for button in ("export", "export-labels"):
        browser.find_element("id", button).click()
    assert downloaded(tmp_path / "downloads" / "glossary.csv").splitlines()[1].startswith('"\'=1+1","\'=1+1",')
    assert (
        downloaded(tmp_path / "downloads" / "labels.tsv")
        == "source\ttarget\tlabel\n=1+1\t=1+1\taccepted\n+cmd\t+cmd\trejected\n"
    )
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0

    rows = [(f"Été {number}", 1, f"summer {number}", number / 20_000) for number in range(20_000)]
    write_tuples(("source", "rank", "target", "score"), rows, tmp_path / "long.html", None, Languages())
    browser.get((tmp_path / "long.html").as_uri())
    assert len(texts(browser, "tbody tr")) == 100
    browser.find_element("css selector", "[data-sort=score]").click()
    browser.find_element("id", "search").send_keys("ete 999")
    assert texts(browser, ".source")[:2] == ["Été 19999", "Été 19998"] and texts(browser, "#status")[0].startswith(
        "38 of 20,000"
    )
    browser.find_element("id", "score").send_keys("\ue014" * 19)  # the right arrow
    assert texts(browser, "#status")[0].startswith("10 of 20,000")
