"""Private. Argument parsing and printing."""
