import os
import shutil
import time

import pytest

from mwegpu.formats.write.entries import Languages
from mwegpu.formats.write.results import Layout, Listed
from tests.formats.write.terms import TERMS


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
    Listed(rows, Layout(("source", "rank", "target", "score"), Languages())).save(tmp_path / "long.html")
    browser.get((tmp_path / "long.html").as_uri())
    assert len(texts(browser, "tbody tr")) == 100
    browser.find_element("css selector", "[data-sort=score]").click()
    browser.find_element("id", "search").send_keys("ete 999")
    assert texts(browser, ".source")[:2] == ["Été 19999", "Été 19998"] and texts(browser, "#status")[0].startswith(
        "38 of 20,000"
    )
    browser.find_element("id", "score").send_keys("\ue014" * 19)  # the right arrow
    assert texts(browser, "#status")[0].startswith("10 of 20,000")
