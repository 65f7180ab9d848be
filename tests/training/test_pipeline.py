import mwegpu
from tests.helpers import folder_bytes, noisy_pairs


def test_the_same_bytes_whatever_the_thread_count(tmp_path, place):
    for threads in (1, 3):
        mwegpu.train(
            noisy_pairs(2500, words=900),
            pretokenized=True,
            threads=threads,
            output=tmp_path / str(threads),
            **place,
        )
    assert folder_bytes(tmp_path / "1") == folder_bytes(tmp_path / "3")
