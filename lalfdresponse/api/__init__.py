"""Private. What the top-level package exports: these modules join the layers below."""
