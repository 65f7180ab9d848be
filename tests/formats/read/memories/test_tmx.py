def tmx(*attributes):
    sides = '<tuv xml:lang="de"><seg>Kette</seg></tuv><tuv xml:lang="en"><seg>chain</seg></tuv>'
    units = "".join(f"<tu {attribute}>{sides}</tu>" for attribute in attributes)
    return f'<tmx version="1.4"><header srclang="*all*"/><body>{units}</body></tmx>'


def test_a_machines_translation_counts_once_a_person_has_edited_it(read):
    memory = tmx('creationid="MT!" changeid="editor"', 'creationid="MT!"')
    assert len(read(memory)) == 1 and read(memory, skipped=True) == ["suggested by a machine"]


def test_a_unit_may_name_its_own_source_language(read):
    assert read(tmx('srclang="en"')) == [("chain", "Kette")]
    assert read(tmx('srclang="de"')) == [("Kette", "chain")]
