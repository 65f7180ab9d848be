"""The messages of programs, mostly one language to a file."""
