import random

import pytest

from mwegpu import InputError
from tests.terminology.manual import ENGLISH, GERMAN


def srt(cues):
    def clock(seconds):
        return f"00:{int(seconds // 60):02}:{seconds % 60:06.3f}".replace(".", ",")

    return "".join(
        f"{at}\n{clock(start)} --> {clock(stop)}\n{text}\n\n" for at, (start, stop, text) in enumerate(cues, 1)
    )


def test_two_cues_may_stand_for_one_and_a_lone_cue_is_counted(read):
    source, target = (
        srt([(1, 2, "Where"), (2, 4, "is it?"), (9, 10, "1984")]),
        srt([(1, 4.1, "Wo?"), (6, 7, "♪"), (9, 10, "1984")]),
    )
    assert read(source, second=target) == [("Where is it?", "Wo?"), ("1984", "1984")]
    assert read(source, second=target, skipped=True) == ["with no cue at that time"]


def test_another_release_is_put_on_the_same_clock(read, caplog):
    draw, start, cues = random.Random(0), 0, []
    for at in range(200):
        start += draw.uniform(2.5, 6)
        cues.append((start, start + 2, f"line {at}"))
    moved = [(start * 23.976 / 25 + 7, stop * 23.976 / 25 + 7, text) for start, stop, text in cues]
    assert read(srt(cues), second=srt(moved)) == [(text, text) for _, _, text in cues]
    assert "another clock" in caplog.text


def vtt(*bodies):
    return "WEBVTT\n\n" + "".join(f"00:{at:02}.000 --> 00:{at:02}.900\n{body}\n\n" for at, body in enumerate(bodies))


def test_a_line_of_spaces_ends_no_cue_and_tags_with_classes_go(read):
    source = vtt(" \nGood day", "It is <b.loud.red>very</b> <c.x>late</c>\n \nnow")
    assert read(source, second=vtt("a", "b")) == [("Good day", "a"), ("It is very late now", "b")]


def test_captions_that_roll_give_each_line_once(read):
    def rolling(a, b, c):
        return vtt(f" \n{a}", f"{a}\n ", f"{a}\n{b}", f"{b}\n ", f"{b}\n{c}")

    assert read(rolling(*"abc"), second=rolling(*"xyz")) == [("a", "x"), ("b", "y"), ("c", "z")]
    assert len(read(rolling(*"abc"), second=rolling(*"xyz"), skipped=True)) == 4
    assert len(read(vtt("No!", "No!", "No!"), second=vtt("a", "b", "c"))) == 3


def test_two_languages_in_one_file(read):
    pairs = [
        ("渡轮中午出发。", "The ferry leaves at noon."),
        ("请打开 Wi-Fi 设置页面", "Open the settings"),
        ("港口今天关闭。", "It is closed."),
    ]
    text = vtt(*map("\n".join, pairs[:2]), "港口今天关闭。\nIt is\nclosed.", "♪")
    assert read(text) == pairs and read(text, src_lang="en", tgt_lang="zh") == [pair[::-1] for pair in pairs]
    assert len(read(text, skipped=True)) == 1
    alike = list(zip(ENGLISH[:9], GERMAN[:9], strict=True))
    assert read(vtt(*map("\n".join, alike))) == alike
    with pytest.raises(InputError, match="subtitles in one language"):
        read(vtt(*map("\n".join, zip(ENGLISH[:9], ENGLISH[9:18], strict=True))), src_lang="en", tgt_lang="de")


def test_a_film_goes_on_past_the_hour(read):
    times = ("00:06:01", "00:59:58", "01:00:01")
    source, target = (
        "".join(f"1\n{time},000 --> {time},900\n{text}\n\n" for time, text in zip(times, texts, strict=True))
        for texts in (("Yes", "No", "Why"), ("Ja", "Nein", "Warum"))
    )
    assert read(source, second=target) == [("Yes", "Ja"), ("No", "Nein"), ("Why", "Warum")]
