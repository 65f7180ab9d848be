"""Finding listed phrases in new text, whatever their case, and however text without spaces is segmented."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .folding import fold
from .tokenizers import Tokenizer, is_unspaced

WORDS = Tokenizer()
_MAX_GAP = 8


def token_key(token: str) -> str:
    """Keys are concatenated, so one of a script with spaces brings its own."""
    return fold(token) if is_unspaced(token) else f" {fold(token)} "


def phrase_key(phrase: str) -> str:
    return "".join(token_key(token) for token, _ in WORDS.split(phrase, list))


def words_of(line: str) -> list[str]:
    return [token for chunk in line.split() for token, _ in WORDS.split(chunk)]


class Phrases:
    """Phrases by their keys. A sentence is the list of its tokens' keys."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = set(keys)
        self._longest = max(map(len, self._keys), default=0)

    def starting(self, sentence: Sequence[str], start: int) -> Iterator[tuple[int, str]]:
        """Where each phrase that starts there stops, and its key."""
        key = ""
        for stop in range(start, len(sentence)):
            key += sentence[stop]
            if len(key) > self._longest:
                return
            if key in self._keys:
                yield stop + 1, key


class GappedPhrases:
    """Phrases as they are written, with `...` for a gap."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._by_first: dict[str, list[tuple[str, list[str]]]] = {}
        for phrase in dict.fromkeys(phrases):
            if parts := [key for key in map(phrase_key, phrase.replace("…", "...").split("...")) if key]:
                self._by_first.setdefault(parts[0], []).append((phrase, parts))
        self._parts = Phrases(key for entries in self._by_first.values() for _, parts in entries for key in parts)

    def find(self, tokens: Sequence[str]) -> Iterator[tuple[str, list[int]]]:
        """Each match: the phrase, and the places of its tokens."""
        keys = [token_key(token) for token in tokens]
        stops = [{key: stop for stop, key in self._parts.starting(keys, start)} for start in range(len(keys))]
        for start, here in enumerate(stops):
            for phrase, parts in (entry for key in here for entry in self._by_first.get(key, ())):
                places = list(range(start, here[parts[0]]))
                for part in parts[1:]:
                    at = next(
                        (
                            at
                            for at in range(places[-1] + 2, min(places[-1] + 2 + _MAX_GAP, len(keys)))
                            if part in stops[at]
                        ),
                        None,
                    )
                    if at is None:
                        break
                    places += range(at, stops[at][part])
                else:
                    yield phrase, places
