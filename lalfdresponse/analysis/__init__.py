"""Private. Noise, mismatches, studies, plots and the paper's results."""
