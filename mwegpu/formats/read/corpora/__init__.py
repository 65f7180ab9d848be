"""Whole corpora: telling a file's format, and which files of a folder or a zip go together."""
