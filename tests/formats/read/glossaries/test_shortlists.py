from mwegpu.formats.read.glossaries.shortlists import read_shortlist


def test_spaces_around_a_line_do_not_count(tmp_path):
    (tmp_path / "lex.s2t").write_text("milk lait 0.9  \n the le 0.7\n")
    assert read_shortlist(tmp_path / "lex.s2t", 5).lists == {"lait": ["milk"], "le": ["the"]}
