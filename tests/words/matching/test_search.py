import pytest

import mwegpu


@pytest.mark.parametrize("spelling", ["DROITS DE L’HOMME", "droits  de l' homme", "droits\u00a0de\u3000l'hom\u00adme"])
def test_an_expression_is_found_however_it_is_typed(model, spelling):
    assert model.translate(spelling)[0].source_count == 8


def test_chinese_is_found_however_it_is_segmented():
    pairs = [
        ("经济繁荣很重要", "economic prosperity matters"),
        ("经济 繁荣 来了", "economic prosperity came"),
        ("国土安全部说", "homeland security says"),
    ]
    model = mwegpu.train(pairs, model="ibm1")
    assert [model.translate(text)[0].source_count for text in ("经济繁荣", "经济 繁荣", "经济...重要", "土安")] == [
        2,
        2,
        1,
        1,
    ]
    assert model.translate("economic prosperity", reverse=True)[0].target.replace(" ", "").startswith("经济")
