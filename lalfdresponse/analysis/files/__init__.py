"""Private. Reading files as people save them, and writing ours whole or not at all."""
