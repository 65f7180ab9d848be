"""Writing: a module per format, and the results that can be saved in them."""
