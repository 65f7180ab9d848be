"""All that knows a language: folding, segmenting, stems, tags and function words."""
