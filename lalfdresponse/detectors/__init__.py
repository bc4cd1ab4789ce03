"""Private. Orbits, links, TDI and ground arms, and the kernels they give."""
