"""Private. The parts of a mismatch study: binaries, workers, the journal and the result."""
