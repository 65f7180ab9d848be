import logging
import re

from mwegpu.runtime import messages


def test_progress_in_a_log_is_plain_lines(caplog, capsys, monkeypatch):
    monkeypatch.setattr(messages, "LINE_SECONDS", 0)
    with caplog.at_level(logging.INFO, "mwegpu"), messages.progress("reading", 4000, "pairs") as advance:
        advance(1000)
    assert re.fullmatch(r"reading: 1,000 of 4,000 pairs, about [\d.]+ s left", caplog.messages[0])
    assert capsys.readouterr().err == ""
