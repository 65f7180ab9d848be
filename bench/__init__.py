"""Benchmarks. docs/benchmarks.md gives their results."""
