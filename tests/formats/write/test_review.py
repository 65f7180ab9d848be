import json

from lxml import etree
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

import mwegpu
from mwegpu.formats.write.entries import Languages
from mwegpu.formats.write.results import Layout, Listed
from mwegpu.formats.write.vendors import VENDORS
from tests.browsing import downloaded, press, texts, until
from tests.formats.write.terms import TERMS

HEADER = ("source", "rank", "target", "score")


def opened(browser, path, rows, codes=("en", "de")):
    Listed(rows, Layout(HEADER, Languages(codes))).save(path)
    browser.get(path.as_uri())


def saved(browser):
    press(browser, "s")
    return {
        decision["source"]: (decision["status"], decision["targets"], decision["comment"])
        for decision in json.loads(downloaded(browser, "decisions.json"))["decisions"]
    }


def exported(browser, format, name):
    Select(browser.find_element("id", "format")).select_by_value(format)
    browser.find_element("id", "export").click()
    return downloaded(browser, name)


def test_text_stays_text_and_nothing_is_fetched(written, browser):
    browser.get(written("a.html").as_uri())
    assert texts(browser, ".target") == TERMS
    press(browser, "jjjjc")
    press(browser, "<b>x</b>", Keys.ENTER)
    assert texts(browser, "#detail mark")[:2] == [TERMS[4]] * 2 and texts(browser, ".comment") == ["<b>x</b>"]
    assert texts(browser, "main b") == []
    press(browser, Keys.HOME, "ar")
    assert exported(browser, "csv", "glossary.csv").decode().splitlines()[1].startswith("'=1+1,'=1+1,")
    assert (
        exported(browser, "labels", "labels.tsv")
        == b"source\ttarget\tlabel\n=1+1\t=1+1\taccepted\n+cmd\t+cmd\trejected\n"
    )
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_review_by_keys_survives_a_reload_and_a_file(browser, tmp_path):
    rows = [
        ("a", 1, "A", 0.9),
        ("b", 1, "B", 0.9),
        ("c", 1, "C", 0.8),
        ("c", 2, "Ce", 0.4),
        ("d", 1, "D", 0.5),
        ("e", 1, "E", 0.4),
    ]
    opened(browser, tmp_path / "a.html", rows)
    press(browser, "ar2e")
    press(browser, "Dé", Keys.TAB, "a remark", Keys.ENTER)
    press(browser, "run")
    press(browser, "new", Keys.TAB, "neu", Keys.ENTER)
    due = {"a": ("accepted", ["A"], ""), "b": ("rejected", ["B"], ""), "c": ("accepted", ["Ce"], "")}
    due |= {"d": ("accepted", ["Dé"], "a remark"), "e": ("open", [], ""), "new": ("accepted", ["neu"], "")}
    browser.refresh()
    assert saved(browser) == due and texts(browser, "#status") == ["6 of 6 terms · 4 accepted · 1 rejected · 1 open"]

    press(browser, "s")
    (tmp_path / "d.json").write_bytes(downloaded(browser, "decisions.json"))
    (tmp_path / "bad.json").write_text('{"format": "mwegpu-decisions", "version": 1, "decisions": [{"source": "a"}]}')
    opened(browser, tmp_path / "b.html", rows)
    browser.find_element("id", "file").send_keys(str(tmp_path / "bad.json"))
    assert "was not loaded" in until(lambda: texts(browser, "#alert")[0]) and saved(browser) == {}
    browser.find_element("id", "file").send_keys(str(tmp_path / "d.json"))
    assert until(lambda: saved(browser)) == due

    mwegpu.convert(tmp_path / "a.html", tmp_path / "d.json").save(tmp_path / "next.html")
    browser.get((tmp_path / "next.html").as_uri())
    assert "b" not in texts(browser, ".source") and saved(browser) == due


def test_the_page_exports_what_the_writers_would(browser, tmp_path):
    terms = [*TERMS, "a, b", "ü" * 101, "x ... y", "#tag", "st*r", "plain"]
    rows = [(term, rank, f"{term} {rank}", 1 / rank) for term in terms for rank in (1, 2)]
    opened(browser, tmp_path / "a.html", rows)
    press(browser, Keys.END, Keys.SHIFT + "2", Keys.NULL, "c")
    press(browser, 'say "<no>"', Keys.ENTER)
    press(browser, "A", "s")
    (tmp_path / "d.json").write_bytes(downloaded(browser, "decisions.json"))
    glossary = mwegpu.convert(tmp_path / "a.html", tmp_path / "d.json")
    for name, vendor in VENDORS.items():
        if name != "phrase":
            glossary.save(path := tmp_path / f"glossary-{name}{vendor.suffixes[0]}", name)
            assert exported(browser, name, path.name) == path.read_bytes(), name
    assert "that a spreadsheet would take for a formula" in texts(browser, "#alert")[0]
    glossary.save(tmp_path / "a.tbx")
    trees = (
        etree.fromstring(data) for data in (exported(browser, "tbx", "glossary.tbx"), (tmp_path / "a.tbx").read_bytes())
    )
    found, due = (tree.xpath("//term/text() | //termNote/text() | //termEntry/note/text()") for tree in trees)
    assert found == due and "plain 2" in found


def test_a_long_glossary(browser, tmp_path):
    opened(browser, tmp_path / "long.html", [(f"Été {at}", 1, f"summer {at}", at / 20_000) for at in range(20_000)])
    press(browser, "a" * 100)
    assert "100 accepted" in texts(browser, "#status")[0] and texts(browser, "[aria-selected=true] .source") == [
        "Été 100"
    ]
    press(browser, Keys.END)
    assert len(texts(browser, ".row")) < 50 and texts(browser, ".source")[-1] == "Été 19999"
    press(browser, "/")
    press(browser, "ete 999", Keys.ENTER)
    press(browser, "R")
    assert texts(browser, "#status")[0].startswith("38 of 20,000 terms · 100 accepted · 38 rejected")
    press(browser, "u")
    assert " 0 rejected" in texts(browser, "#status")[0]


def test_right_to_left_text_and_a_screen_reader(browser, tmp_path):
    opened(browser, tmp_path / "a.html", [("file", 1, "ملف (جديد)", 0.9)], ("en", "ar"))
    press(browser, "a")
    target, row = (browser.find_element("css selector", selector) for selector in (".target", ".row"))
    assert (target.value_of_css_property("direction"), target.get_attribute("lang")) == ("rtl", "ar")
    assert row.aria_role == "option" and row.accessible_name.startswith("accepted file ملف")
    assert browser.switch_to.active_element.get_attribute("aria-activedescendant") == row.get_attribute("id")
    controls = browser.find_elements("css selector", "header :is(button, select, input):not([hidden])")
    assert all(control.accessible_name for control in controls) and texts(browser, "[role=status]") == ["Accepted file"]
