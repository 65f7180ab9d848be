from tests.formats.read.files import tmx, unit


def test_inline_tags(read):
    segment = (
        'a <bpt i="1">&lt;b></bpt>bold<ept i="1">&lt;/b></ept><ph>&lt;br/></ph><hi>high</hi><ph>{1}<sub>note</sub>'
        "</ph>&nbsp;&#x1F;&name;"
    )
    assert read(tmx(unit(segment), '<!DOCTYPE tmx [<!ENTITY name "Foo">]>')) == [("a bold high \xa0 Foo", "x")]
