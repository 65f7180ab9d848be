import re

import pytest

import mwegpu


def test_markup(model):
    lines = ["Les Droits de l'homme <b> & la carte de crédit | [x]", "", "rien"]
    marked = list(
        model.markup(lines, ["droits de l'homme", "l'homme", "carte de crédit", "de crédit", "inconnu"], top=1)
    )
    assert marked[0].startswith('Les <np translation="human rights||') and marked[1:] == ["", "rien"]
    assert "about human rights" in marked[0] and marked[0].count("<np") == 2
    assert "Droits de l&apos; homme</np> &lt; b &gt; &amp; la <np" in marked[0] and marked[0].endswith(
        "carte de crédit</np> &#124; &#91; x &#93;"
    )
    best = model.translate("droits de l'homme", exact=True)[0]
    product = best.p_target_given_source * best.p_source_given_target
    product *= best.lex_target_given_source * best.lex_source_given_target
    assert float(marked[0].split('prob="')[1].split("||")[0]) == pytest.approx(product, rel=1e-3)


def test_tokenised_text_is_escaped_as_its_phrase_table_is():
    pairs = [(f"l' eau {letter} \" [ | ]", f"water 's {letter} \" [ | ]") for letter in "abcde"] + [
        ("l' eau", "water 's")
    ] * 3
    model = mwegpu.train(pairs, pretokenized=True, backend="cpu")
    [line] = model.markup(["l' eau a \" [ | ]"], ["l' eau"], min_score=0)
    known = {word for row in model.phrases() for side in row.split(" ||| ")[:2] for word in side.split()}
    words = re.sub(r'<np translation="|" prob="[^"]*">|</np>|\|\|', " ", line).split()
    assert "<np" in line and {"l'", "'s", '"', "[", "&#124;"} <= set(words) <= known
