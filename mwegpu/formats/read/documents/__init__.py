"""Documents: running text with paragraphs and headings, in one language."""
