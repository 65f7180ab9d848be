import os
import sys

import pytest

import mwegpu
from tests.helpers import SAMPLE, folder_bytes, spawn


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk_leaves_the_earlier_files(folder, tmp_path):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    (tmp_path / "out.tsv").write_text("earlier")
    mwegpu.load(folder).save(tmp_path / "model")
    spawn("translate", folder, *["ministre"] * 99, "-o", tmp_path / "out.tsv", preexec_fn=limit).refused(
        "out.tsv cannot be written"
    )
    spawn("train", *SAMPLE, "--iterations", 2, "-o", tmp_path / "model", preexec_fn=limit).refused("cannot be written")
    assert sorted(os.listdir(tmp_path)) == ["model", "out.tsv"] and (tmp_path / "out.tsv").read_text() == "earlier"
    assert folder_bytes(tmp_path / "model") == folder_bytes(folder)
