"""What the tensor versions and the fused versions share: moving arrays, ragged rows, and launching kernels."""
