from hypothesis import given
from hypothesis import strategies as st

from mwegpu.alignment.settings import METHODS
from mwegpu.alignment.symmetrization import symmetrize
from mwegpu.formats.read.links import parse_links
from mwegpu.formats.write.links import packed_text
from mwegpu.mt.atools import both_directions
from mwegpu_kernels.host import text
from tests.helpers import line
from tests.reference import alignment as reference

link_sets = st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=12)


@given(st.lists(st.tuples(link_sets, link_sets), min_size=1, max_size=5))
def test_symmetrisation(pairs):
    both = both_directions(*(parse_links("links", map(line, side)) for side in zip(*pairs, strict=True)))
    plainly = {
        "forward": lambda f, r: f,
        "reverse": lambda f, r: r,
        "intersection": set.intersection,
        "union": set.union,
    }
    for method in METHODS[:-1]:
        expected = [plainly[method](*pair) if method in plainly else reference.grow(*pair, method) for pair in pairs]
        assert text.decode(packed_text(symmetrize(both, method))) == list(map(line, expected))
