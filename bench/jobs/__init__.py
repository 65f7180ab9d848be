"""One module per job. Each has `run(bench)`, which prints Markdown tables."""
