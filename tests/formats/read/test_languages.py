import pytest

import mwegpu
from tests.formats.read.files import tmx, unit


def test_languages(read):
    three = tmx(unit("a") + unit("b").replace("</tu>", '<tuv xml:lang="de"><seg>c</seg></tuv></tu>'))
    with pytest.raises(mwegpu.InputError, match="de, EN-US, fr_FR; choose two"):
        read(three)
    assert read(three, src_lang="de", tgt_lang="English") == [("c", "x")]
    with pytest.raises(mwegpu.InputError, match="no unit has it and en"):
        read(three, src_lang="it", tgt_lang="en")
    assert read("en,zh-TW,zh-CN\na,b,c\n", src_lang="zh_CN", tgt_lang="en") == [("c", "a")]
