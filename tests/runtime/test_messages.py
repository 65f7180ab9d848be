import logging
from types import SimpleNamespace

from mwegpu.runtime import messages


def test_progress_in_a_log_is_plain_lines_whose_forecast_leaves_out_the_first_step(caplog, capsys, monkeypatch):
    clock = iter([0, 600, 610])  # the first step compiles
    monkeypatch.setattr(messages, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    with caplog.at_level(logging.INFO, "mwegpu"), messages.progress("reading", 4000, "pairs") as advance:
        advance(1000)
        advance(1000)
    assert caplog.messages == ["reading: 1,000 of 4,000 pairs", "reading: 2,000 of 4,000 pairs, about 20.0 s left"]
    assert capsys.readouterr().err == ""
