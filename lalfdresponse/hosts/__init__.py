"""The hosts. ``bilby``, ``gwsignal`` and ``pycbc`` are public, each as far as its ``__all__``."""
