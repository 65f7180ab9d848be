"""For machine translation: phrase tables, grouping, markup, and the stand-ins for fast_align and atools."""
