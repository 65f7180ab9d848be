"""Termbases, word lists, phrase tables and review decisions."""
