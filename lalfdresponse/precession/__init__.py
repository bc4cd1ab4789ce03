"""Private. Precessing frames, Wigner matrices and the kernels they give."""
