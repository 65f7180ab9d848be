from mwegpu.formats.read.glossaries.cells import as_meant


def test_of_an_inverted_source_only_the_start_is_the_term():
    assert as_meant("nut, hex", "Mutter") == (["nut"], ["Mutter"])
    assert as_meant("folder/directory", "Ordner") == (["folder", "directory"], ["Ordner"])
