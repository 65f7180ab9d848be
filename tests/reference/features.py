"""The ranker's features of one span, in plain numbers. A word is an object with its `WordProperties`."""

from math import exp, log

from mwegpu.language.function_words import CONTENT, FUNCTION, PUNCTUATION
from mwegpu.language.morphology import LIGHT_VERB, MOSTLY_VERB, NO_VERB
from mwegpu.words.matching.variants import AS_USED, LIGHT, SURELY_VERB, VERB


def of_counts(occurrences, hits, in_target, pairs):
    joint = min(hits, in_target)
    dice = 2 * joint / (occurrences + in_target)
    return {
        "share": hits / occurrences,
        "log_share": log(hits / occurrences),
        "dice": dice,
        "log_dice": log(dice + 0.01),
        "log_exclusive": log(joint / (in_target + 1) + 0.01),
        "rare": occurrences <= 4,
        "seen_once": hits == 1,
        "chance": 1 - exp(-in_target / (pairs + 1)),
    }


def of_neighbours(span, left, right):
    """left, right: the commonest word on that side, and the share of the further hits that have it too."""
    features = {"first_cut": left[1] ** 4 * span[0].glued, "last_cut": right[1] ** 4 * right[0].glued}
    for side, (word, share) in (("left", left), ("right", right)):
        features[f"{side}_same_rare"] = share**2 * (1 - word.commonness)
        features[f"{side}_same_common"] = share**2 * word.commonness
        features[f"{side}_same_content"] = share**2 * word.content
    return features


def of_channel(name, span, means):
    """means: over the hits, of the channel's values."""
    inside, share, first, last, before, after, weakest = means
    edges = ((first, span[0].commonness), (last, span[-1].commonness))
    features = {"edges": (first + last) / 2, "beside": before + after}
    if name == "claimed":
        features |= {"inside": inside, "rare_edge": max(mass * (1 - common) for mass, common in edges)}
    else:
        features |= {"share": share, "missing": min(len(span) - inside, 4), "weakest": weakest}
        features["rare_edge"] = max((1 - mass) * (1 - common) for mass, common in edges)
        features["common_edge"] = sum((1 - mass) * common for mass, common in edges)
    return {f"{name}_{feature}": value for feature, value in features.items()}


def of_words(expression, span):
    def both(how, name):
        return [how(getattr(word, name) for word in words) for words in (expression, span)]

    (asked, spanned), sizes, lightest = both(sum, "content"), both(sum, "sizes"), both(min, "commonness")
    features = {
        "fewer_content_words": min(max(asked - spanned, 0), 2),
        "one_word_for_several": len(span) == 1 < len(expression),
        "longer": max(log(sizes[1] / sizes[0]), 0),
        "shorter": max(log(sizes[0] / sizes[1]), 0),
        "lighter": max(lightest[1] - lightest[0], 0),
        "inflected": both(max, "inflected") == [0, 1],
        "stray_punctuation": both(max, "punctuation") == [0, 1],
        "oblique": max(word.oblique for word in span),
        "edge_punctuation": sum(span[at].classes == PUNCTUATION != expression[at].classes for at in (0, -1)),
    }
    for edge, source, word in (("first", expression[0], span[0]), ("last", expression[-1], span[-1])):
        features[f"{edge}_dangles"] = max(word.commonness - source.commonness, 0)
        features[f"{edge}_lacks"] = max(source.commonness - word.commonness, 0)
        features[f"{edge}_function"] = word.classes == FUNCTION and source.classes == CONTENT
        features[f"{edge}_wants_more"] = source.standing and not word.standing
        features[f"{edge}_glued"] = word.glued * word.commonness
    return features


def of_verbs(form, expression, span):
    verbal = len(expression) > 1 and bool(expression[0].verbs >= MOSTLY_VERB or form & SURELY_VERB)
    most = max(word.verbs for word in span)
    return {
        "verb_missing": bool(form & SURELY_VERB or verbal) and most == NO_VERB,
        "light_verb_missing": bool(form & LIGHT) and most < LIGHT_VERB,
        "only_a_light_verb": bool(form & SURELY_VERB) and most == LIGHT_VERB and len(span) == 1,
        "verb_unasked": form != AS_USED and not form & VERB and not verbal and most >= MOSTLY_VERB,
    }
