"""What the source model hands to a moving detector, whose response is no multiple of the polarizations."""

from typing import Any, NoReturn

from ...core.arrays import RealArray
from ...core.errors import InputError
from ..call import Call


class Deferred:
    """A waveform not yet computed, in the place of an array. It bears what the likelihoods do to one."""

    __array_ufunc__ = None

    def __init__(self, call: Call, f_min: float, f_max: float, frequency_array: RealArray) -> None:
        self.call, self.f_min, self.f_max, self._frequency_array = call, f_min, f_max, frequency_array
        self.scale, self.is_fiducial = 1.0, False
        #: The channels of one detector come from one call, so the first to be asked leaves the others here.
        self.responses: dict[Any, Any] = {}

    def __getitem__(self, indices: Any) -> "Deferred":
        """The multiband likelihood picks frequencies, which it also gives to the detector."""
        return self

    def __imul__(self, factor: float) -> "Deferred":  # type: ignore[misc]
        """Distance marginalisation rescales a deep copy."""
        self.scale *= factor
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> "Deferred":
        twin = Deferred(self.call, self.f_min, self.f_max, self._frequency_array)
        twin.scale = self.scale
        return twin

    def __ne__(self, zero: object) -> Any:
        """Relative binning asks where its fiducial signal ends."""
        self.is_fiducial = True
        frequencies = self._frequency_array
        return (frequencies >= self.f_min) & (frequencies <= min(self.f_max, self.call.cutoff))

    def __mul__(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise InputError(
            "With moving_detectors=True the source model gives no polarizations, so every interferometer "
            "must come from lisa_interferometers or rotating_interferometers. Otherwise leave that "
            "argument out."
        )

    __rmul__ = __array__ = __mul__
