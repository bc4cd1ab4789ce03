"""A source model for bilby's likelihoods, and interferometers that move."""

from .interferometers import lisa_interferometers, rotating_interferometers
from .source import binary_black_hole

__all__ = ["binary_black_hole", "lisa_interferometers", "rotating_interferometers"]
