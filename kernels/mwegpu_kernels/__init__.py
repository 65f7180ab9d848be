"""The numerical kernels of mwegpu: arrays in, arrays out.

`cpu` and `torch_ops` hold the kernels that exist once per back end, under the same file names.
`host` holds those that every back end shares.
"""
