"""Kernels that are written once, in numba, and run on the host under every back end."""
