"""Private. The parts of a mismatch: signals, noise weights and the search over time."""
