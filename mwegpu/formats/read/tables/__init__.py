"""Spreadsheets, delimited text and records."""
