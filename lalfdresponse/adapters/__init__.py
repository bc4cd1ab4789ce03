"""Private. LAL's generators as modes and frames, and results as LAL series."""
