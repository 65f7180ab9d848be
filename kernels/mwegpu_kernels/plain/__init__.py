"""The kernels in plain loops: the reference that `mwegpu doctor` and the tests hold every back end to."""
