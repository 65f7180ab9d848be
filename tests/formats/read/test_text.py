import codecs


def test_nothing_but_a_line_end_shifts_a_side(read):
    assert read("a\u2028b\x85c\x0cd\re\x1c\nf\n", second="x\ny\n\n") == [
        ("a\u2028b\x85c\x0cd\re\x1c", "x"),
        ("f", "y"),
    ]
    assert read(codecs.BOM_UTF8 + b"a\n" + codecs.BOM_UTF8 + b"b\n", second="x\ny") == [
        ("a", "x"),
        ("b", "y"),
    ]
    assert read('"Quoted\tand\nnot" so\t"much\n', "a.tsv") == [('"Quoted', "and"), ('not" so', '"much')]
