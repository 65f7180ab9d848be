from mwegpu.language.tags import Tag
from mwegpu.mt import multiwords


def test_the_tag_filters_and_classes():
    noun, verb, conjunction, article = Tag("NOUN"), Tag("VERB"), Tag("CCONJ", "and"), Tag("DET", "a", True)
    assert [
        multiwords.acceptable(tags)
        for tags in ([conjunction, noun], [verb, article], [Tag("CCONJ", "nor"), verb], [article, noun])
    ] == [False, False, True, True]
    assert [
        multiwords.classify(*sides)
        for sides in (([verb, noun], [noun, verb]), ([verb, noun], [noun]), ([verb], [noun]))
    ] == ["verb", "noun", "misc"]
