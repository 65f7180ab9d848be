def test_atools_and_evaluation(run, tmp_path):
    for name, content in {
        "f": "0-0 1-1 2-3\n\n",
        "r": "1-1 0-0 2-2\r\n0-0",
        "gold": "0-0 1?1 2-2\n0p0\n",
        "short": "0-0\n",
        "bad": "0-0\n1-x\n",
        "text": "a b c ||| x y z\na ||| x\n",
    }.items():
        (tmp_path / name).write_bytes(content.encode())
    assert run("atools", "-i", "f", "-j", "r", "-c", "grow-diag-final-and").out == "0-0 1-1 2-2 2-3\n0-0\n"
    assert run("atools", "-i", "-", "-j", "-", "-c", "intersect", stdin=b"0-0 1-1\n1-1\n").out == "1-1\n"
    assert run("atools", "-i", "f", "-c", "invert").out == "0-0 1-1 3-2\n\n"
    assert run("atools", "-i", "f", "-j", "r", "-c", "fmeasure").out == "P: 0.666667\nR: 0.5\nF: 0.571429\n"
    assert (
        run("evaluate", "alignment", "f", "gold").rows[0].items()
        >= {"precision": "66.67", "recall": "50.00", "aer": "40.00"}.items()
    )
    run("atools", "-i", "f", "-j", "short", "-c", "union").refused("short, line 2")
    run("evaluate", "alignment", "short", "gold").refused("short, line 2", "1 lines")
    run("evaluate", "alignment", "bad", "gold").refused("bad, line 2", "'1-x'")
    run("evaluate", "alignment", "f", "gold", "--corpus", "text").refused("f, line 1", "2-3 is out of range")


def test_display_has_its_footer_and_links_may_follow_an_id(run):
    assert (
        run("atools", "-i", "-", "-c", "display", stdin=b"7 ||| 0-1 1-0\n").out == " 01\n0.*0\n1*.1\n 01\n\n0-1 1-0\n"
    )
    assert run("atools", "-i", "-", "-c", "invert", stdin=b"7 ||| \n0-1 ||| -3.5\n").out == "\n1-0\n"
