from mwegpu import lexicon


def test_coverage():
    found = lexicon.coverage(
        [("pomme de terre", "potato"), ("la", "the"), ("ne ... pas", "not")],
        ["La pomme de terre, 3 fois.", "La pomme ne cuit pas, de fois."],
    )
    assert found == (12, 7, 8, 4, [("fois", 2), ("pomme", 1), ("cuit", 1), ("de", 1)])
