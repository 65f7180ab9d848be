"""A real browser, and reading what it shows and saves."""

import os
import shutil
import time

import pytest


def open_browser(tmp_path):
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
    opened = webdriver.Chrome(options, webdriver.ChromeService(driver))
    opened.set_window_size(1280, 800)
    opened.downloads = tmp_path / "downloads"
    return opened


def texts(browser, selector):
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)", selector
    )


def press(browser, *keys):
    browser.switch_to.active_element.send_keys(*keys)


def until(condition):
    for _ in range(400):
        if found := condition():
            return found
        time.sleep(0.025)
    raise AssertionError("it never came about")


def downloaded(browser, name):
    """Its bytes. The file is removed, so that the name is free again."""
    path = browser.downloads / name
    data = until(lambda: path.exists() and path.read_bytes())
    path.unlink()
    return data
