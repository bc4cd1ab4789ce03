"""Private. Modes, kernels and the methods that join them. It knows no binary and no detector."""
