from translate.storage import tbx

from tests.formats.write.terms import TERMS


def test_tbx_is_read_back_by_translate_toolkit(written):
    path = written("a.tbx")
    assert [(unit.source, unit.target) for unit in tbx.tbxfile.parsefile(str(path)).units] == [
        (term, term) for term in TERMS
    ]
    assert 'xml:lang="en-GB"' in path.read_text("utf-8")
