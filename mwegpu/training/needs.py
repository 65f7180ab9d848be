"""The memory and the disk that a run needs, checked before the long work."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..alignment.fitted_links import habit_bytes
from ..runtime.devices import Runtime
from ..runtime.scratch import held_bytes, require_room
from ..words.senses import SAMPLED_TOKENS
from ..words.vocabulary import FORM_BYTES
from .settings import Training

_WORD_BYTES = 300  # of text that is tokenised already
_ANALYSERS_BYTES = 160 * 2**20  # of raw text: telling its languages, and their word lists
_FORM_TOKEN_BYTES = 200  # of a token that is evidence for forms
_SURE_AFTER = 10**7  # tokens; of a smaller corpus the exact need is told


@dataclass
class Needs:
    settings: Training
    runtime: Runtime
    folder: Path | None  # beside the model; None if that is not saved

    def _model_bytes(self, tokens: float) -> int:
        """Ids and index; the spellings; both again for lemmas; normalisers; links. Tables add less than a tenth."""
        settings = self.settings
        raw = 0 if settings.takes_tokens_as_given else 4 if settings.exact else 12
        return int(tokens * (8 + raw + 2 * len(settings.directions) + 6 * (settings.model != "ibm1")))

    def check_disk(self, tokens: float, purpose: str = "this corpus") -> None:
        """What does not fit in memory stands in scratch files while the model is written."""
        model, held = self._model_bytes(tokens), held_bytes(self.runtime.limit())
        scratch = 0 if held is None else max(0, model - held)
        require_room(self.folder, scratch + model * (self.folder is not None), purpose)

    def check_start(self, tokens: int, share_read: float) -> None:
        """Refuses a corpus that is too large as soon as its start shows that."""
        if share_read < 0.5 and tokens / share_read > _SURE_AFTER:
            self.check_disk(tokens / share_read - tokens, "this corpus, as far as its start shows,")

    def _sample_bytes(self, tokens: int) -> int:
        """What the steps take that look at the corpus's start, or at all of a small one. They run one after another."""
        has_lemmas = not (self.settings.takes_tokens_as_given or self.settings.exact)
        for_forms = _FORM_TOKEN_BYTES * min(tokens, 2 * SAMPLED_TOKENS) * has_lemmas
        return max(for_forms, habit_bytes(tokens) * (self.settings.model == "hmm"))

    def check_words(self, forms: int, tokens: int) -> None:
        """tokens: of both sides."""
        is_raw = not self.settings.takes_tokens_as_given
        words = _ANALYSERS_BYTES + FORM_BYTES * forms if is_raw else _WORD_BYTES * forms
        self.runtime.spare(words + self._sample_bytes(tokens), f"this corpus, with its {forms:,} different words", 0)
