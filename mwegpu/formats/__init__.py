"""Files in and out: one module per format, and one opener for compression and encodings."""
