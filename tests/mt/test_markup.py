import pytest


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
    assert sum(map(float, marked[0].split('prob="')[1].split('"')[0].split("||"))) == pytest.approx(1, abs=1e-3)
