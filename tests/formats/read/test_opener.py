import gzip

import pytest

import mwegpu
from mwegpu.runtime import limits
from tests.formats.read.files import tmx, unit, zipped


def test_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 2**20)
    for content in ("a ||| b\n" + "x" * 2**22, tmx(unit("x" * 2**22)), tmx(f'<tu id="{"x" * 2**22}"/>')):
        with pytest.raises(mwegpu.InputError, match=r"line 2: .*limit of 1 MiB"):
            read(content)
    monkeypatch.setattr(limits, "UNPACKED_FREE", 2**19)
    for content in (gzip.compress(b"a ||| b\n" * 2**20), zipped({"a.txt": b"a ||| b\n" * 2**20})):
        with pytest.raises(mwegpu.InputError, match="unpacks to over"):
            read(content)
