import random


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
