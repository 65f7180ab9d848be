"""Benchmarks. docs/method.md says how they are run, and where their results go."""
