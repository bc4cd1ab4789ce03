"""A uniform grid of frequencies."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from ..core.validation import positive

MAXIMUM_BINS = 2**28


@dataclass(frozen=True, kw_only=True)
class Grid:
    """The frequencies k ``delta_f`` from 0 to ``f_max``, in Hz. Bins below ``f_min`` hold zero.

    A bin within a millionth of ``delta_f`` of either limit is inside the band.
    """

    delta_f: float
    f_min: float
    f_max: float

    def __post_init__(self) -> None:
        self.__dict__.update(
            delta_f=positive("delta_f", self.delta_f, "Hz"),
            f_min=positive("f_min", self.f_min, "Hz"),
            f_max=positive("f_max", self.f_max, "Hz"),
        )
        if self.f_max <= self.f_min:
            raise InputError(
                f"The band is empty: f_max = {self.f_max:g} must be above f_min = {self.f_min:g}."
            )
        if self.f_max / self.delta_f > MAXIMUM_BINS:
            raise InputError(
                f"f_max = {self.f_max:g} and delta_f = {self.delta_f:g} make a grid of "
                f"{self.f_max / self.delta_f:.3g} bins, above the limit of {MAXIMUM_BINS}. Raise delta_f, "
                "lower f_max, or pass an array of just the frequencies you need."
            )
        if first_bin(self) >= self.size:
            raise InputError(
                f"The band from f_min = {self.f_min:g} to f_max = {self.f_max:g} holds no bin of "
                f"delta_f = {self.delta_f:g}. Lower delta_f or widen the band."
            )

    @property
    def size(self) -> int:
        """The number of bins, from f = 0."""
        return math.floor(self.f_max / self.delta_f + 1e-6) + 1

    @property
    def frequencies(self) -> RealArray:
        """Every bin's frequency, from f = 0."""
        return np.arange(self.size) * self.delta_f


def first_bin(grid: Grid) -> int:
    """The index of the lowest bin in the band."""
    return max(1, math.ceil(grid.f_min / grid.delta_f - 1e-6))
