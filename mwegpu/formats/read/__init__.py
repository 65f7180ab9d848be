"""Reading: a module per format, and one opener for compression and encodings."""
