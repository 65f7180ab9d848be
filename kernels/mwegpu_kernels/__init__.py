"""The numerical kernels of mwegpu: arrays in, arrays out.

An algorithm has a folder. Its `__init__` gives the formula, and its versions stand side by side:

    plain    loops over lists, which every other version is checked against
    cpu      numba, tuned for a core's caches and vector units
    tensor   torch operations, for any device
    fused    a function for one work item; see `device.launch`

`backends` puts them together, and `host` holds the kernels that run on the host under every back end.
"""
