"""Programs that write files of the project from its code. `make reference` runs them, and tests keep them current."""
