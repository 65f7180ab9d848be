"""All that knows a language: spelling, segmenting, lemmas, grammar, tags and function words."""
