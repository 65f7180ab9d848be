import pytest

import mwegpu
from tests.formats.write.terms import TERMS
from tests.helpers import sample_pairs


@pytest.fixture
def written(run, tmp_path):
    """Translates a list with a model in which each awkward term translates as itself."""
    pairs = [(term, term) for term in TERMS for _ in range(6)]
    mwegpu.train([*pairs, *sample_pairs()], pretokenized=True, src_lang="fr", tgt_lang="en-gb", output=tmp_path / "m")
    (tmp_path / "list").write_text("\n".join([*TERMS, "inconnu"]))

    def call(name, *flags):
        assert run("translate", "m", "--from", "list", "--top", 1, "-o", name, *flags).code == 0
        return tmp_path / name

    return call
