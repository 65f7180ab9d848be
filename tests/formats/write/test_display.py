from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from mwegpu.formats.write.results import Layout, Listed


def shown(tmp_path, rows, header=("source", "rank", "target", "score", "dice")):
    Listed(rows, Layout(header)).save(tmp_path / "table", "table")
    return (tmp_path / "table").read_text("utf-8").splitlines()


def test_columns_line_up_in_any_script_and_details_are_left_out(tmp_path):
    assert shown(tmp_path, [("人权", 1, "human rights", 0.98765, 0.5), ("é\x1b[2J", 12, "x", 0.5, 0.5)]) == [
        "source  rank  target        score",
        "──────  ────  ────────────  ─────",
        "人权       1  human rights  0.988",
        "é\ufffd[2J     12  x             0.500",
    ]


@given(st.text("ab 字", max_size=300), st.text("cd 語", max_size=300))
def test_long_cells_are_wrapped_and_lose_nothing(tmp_path, source, target):
    lines = shown(tmp_path, [(source, 1, target, 0.5, 0.5)])
    assert max(map(cell_len, lines)) <= 100
    for cell, letters in ((source, "ab字"), (target, "cd語")):
        assert [letter for letter in "".join(lines[2:]) if letter in letters] == list(cell.replace(" ", ""))


def test_text_stays_text_in_a_notebook():
    page = Listed([("<script>x</script>",)], Layout(["source"]))._repr_html_()
    assert "&lt;script&gt;x" in page and "<script" not in page


def test_no_word_is_broken_while_another_column_can_give_way(tmp_path):
    lines = shown(
        tmp_path, [("a few words " * 9, 1, "Scheibenbremsbelagverschleißanzeigenhalterungsschraube", 0.5, 0.5)]
    )
    assert "Scheibenbremsbelagverschleißanzeigenhalterungsschraube" in lines[2] and max(map(len, lines)) <= 100
