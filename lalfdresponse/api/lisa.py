"""LISA as a detector."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import lal
import numpy as np

from ..core.arrays import RealArray
from ..core.errors import InputError
from ..core.validation import number, positive
from ..detectors.lisa_kernel import LISAKernel
from ..detectors.noise import noise_frequencies, tdi_noise
from ..detectors.orbit_table import OrbitTable
from ..detectors.orbits import built_in_orbit, users_orbit
from ..detectors.tdi import channel_names
from ..parameters.sky import Sky, angles_of, axes_of, checked_latitude, wave_axes
from .detector import Detector

ARM_LENGTH = 2.5e9
_SHORTEST_ARM, _LONGEST_ARM = 1e6, 3e10


class LISAFrame(NamedTuple):
    """A source's angles in the constellation's frame, in radians, and its merger's arrival time there."""

    longitude: float
    latitude: float
    psi: float
    t_merger: float


@lru_cache(maxsize=16)
def _built_in_table(arm: float, orbital_phase: float, constellation_phase: float, rigid: bool) -> OrbitTable:
    return OrbitTable(built_in_orbit(arm, orbital_phase, constellation_phase), rigid=rigid)


class LISA(Detector):
    """LISA's links and TDI channels, in fractional frequency, as lisagwresponse and pytdi define them.

    ``response`` gives A, E and T unless ``channels`` names others: X, Y, Z, or links as 12, "12" or "y12".
    Times are barycentric seconds on the orbit's clock.

    Args:
        orbits: A lisaorbits object, of version 2 or 3, or the path of a lisaorbits file. None is the
            built-in equal-arm orbit. The orbit is tabulated here, so make a detector once and keep it.
        generation: The TDI generation, 1 or 2.
        rigid: Use the paper's model (section IV A): every light time is the arm length, and the emitter
            is taken at the time of reception. It gets T wrong below a few mHz.
        arm_length: The built-in orbit's arm in metres, 2.5e9 by default.
        orbital_phase: The ecliptic longitude of the built-in orbit's centre at t = 0, in radians.
        constellation_phase: The longitude of spacecraft 1's perihelion, which turns the built-in triangle in
            its plane. Both phases are 0 by default.
    """

    def __init__(
        self,
        orbits: Any = None,
        generation: int = 2,
        rigid: bool = False,
        *,
        arm_length: float | None = None,
        orbital_phase: float | None = None,
        constellation_phase: float | None = None,
    ) -> None:
        self._generation = _checked_generation(generation)
        if not isinstance(rigid, bool | np.bool_):
            raise InputError(f"rigid = {rigid!r} must be True or False.")
        options = {
            "arm_length": arm_length,
            "orbital_phase": orbital_phase,
            "constellation_phase": constellation_phase,
        }
        self._options: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if orbits is None:
            self._arm_length = _checked_arm_length(ARM_LENGTH if arm_length is None else arm_length)
            self._table = _built_in_table(
                self._arm_length,
                number("orbital_phase", self._options.get("orbital_phase", 0.0), "rad"),
                number("constellation_phase", self._options.get("constellation_phase", 0.0), "rad"),
                bool(rigid),
            )
        elif self._options:
            raise InputError(
                f"{' and '.join(self._options)} can only shape the built-in orbit. Set it in your orbits."
            )
        else:
            self._table = OrbitTable(users_orbit(orbits), rigid=bool(rigid))
            self._arm_length = self._table.arm * lal.C_SI
            self._options = {
                "orbits": type(orbits).__name__ if hasattr(orbits, "compute_ltt") else str(orbits)
            }

    def __repr__(self) -> str:
        options = {**self._options, "generation": self.generation, "rigid": self.rigid}
        return f"LISA({', '.join(f'{name}={value!r}' for name, value in options.items())})"

    @property
    def generation(self) -> int:
        """The TDI generation."""
        return self._generation

    @property
    def rigid(self) -> bool:
        """Whether this is the paper's rigid model."""
        return self._table.rigid

    @property
    def arm_length(self) -> float:
        """The mean arm in metres."""
        return self._arm_length

    def _kernel(
        self, sky: Sky, t_merger: float, channels: Sequence[str] | str | None
    ) -> tuple[LISAKernel, tuple[str, ...]]:
        names = channel_names(channels)
        return LISAKernel(self._table, wave_axes(sky, "ecliptic"), t_merger, self._generation, names), names

    def psd(
        self,
        frequencies: Any,
        *,
        channels: Sequence[str] | str | None = None,
        foreground_years: float | None = None,
    ) -> dict[str, RealArray]:
        """One-sided noise spectra by channel, in fractional frequency squared per Hz. f = 0 gives infinity.

        Where the arms flex, each spectrum is the average over the orbit.

        Args:
            frequencies: An array in Hz, or a ``Grid`` for all its bins from f = 0.
            channels: Any of A, E, T, X, Y and Z. The first three are the default.
            foreground_years: Add the galactic foreground that is left after so many years of data.
        """
        names, frequencies = channel_names(channels, links=False), noise_frequencies(frequencies)
        if foreground_years is not None:
            foreground_years = positive("foreground_years", foreground_years, "yr")
            if foreground_years > 10:
                raise InputError(
                    f"foreground_years = {foreground_years:g} is past the fit's limit of 10 years."
                )
        spectra, above = np.full((len(names), *frequencies.shape), np.inf), frequencies > 0
        arms = self._table.triangles
        spectra[:, above] = tdi_noise(names, frequencies[above], arms, self._generation, foreground_years)
        return dict(zip(names, spectra, strict=True))

    def to_lisa_frame(self, sky: Sky, t_merger: float) -> LISAFrame:
        """A sky and a barycentric merger time in the constellation's frame, as it is when the merger arrives.

        z is normal to the triangle, with spacecraft 1, 2, 3 anticlockwise about it, and x points from
        spacecraft 1 to the centre.
        """
        axes, t_merger = wave_axes(sky, "ecliptic"), number("t_merger", t_merger, "s")
        arrival = t_merger
        for _ in range(4):  # each pass gains a factor v / c
            arrival = t_merger + float(axes[2] @ self._constellation(arrival)[0])
        return LISAFrame(*angles_of(axes @ self._constellation(arrival)[1].T), arrival)

    def from_lisa_frame(
        self, longitude: float, latitude: float, psi: float, t_merger: float
    ) -> tuple[Sky, float]:
        """The ecliptic sky and the barycentric merger time. It is the inverse of ``to_lisa_frame``."""
        arrival = number("t_merger", t_merger, "s")
        centre, frame = self._constellation(arrival)
        angles = number("longitude", longitude, "rad"), checked_latitude("latitude", latitude)
        axes = axes_of(*angles, number("psi", psi, "rad")) @ frame
        return Sky.ecliptic(*angles_of(axes)), arrival - float(axes[2] @ centre)

    def _constellation(self, time: float) -> tuple[RealArray, RealArray]:
        """The centre in seconds, and the frame's axes as rows, both ecliptic."""
        self._table.check_span(time, time)
        positions = self._table.positions(time)
        centre = positions.mean(axis=0)
        x, z = centre - positions[0], np.cross(*(positions[1:] - positions[0]))
        frame = np.array([x, np.cross(z, x), z])
        return centre, frame / np.linalg.norm(frame, axis=1, keepdims=True)


def _checked_generation(generation: Any) -> int:
    """A TDI generation."""
    if isinstance(generation, bool) or not np.isscalar(generation) or generation not in (1, 2):
        raise InputError(f"generation = {generation!r} must be 1 or 2.")
    return 1 if generation == 1 else 2


def _checked_arm_length(arm_length: Any) -> float:
    """An arm in metres."""
    arm_length = positive("arm_length", arm_length, "m")
    if not _SHORTEST_ARM <= arm_length <= _LONGEST_ARM:
        raise InputError(
            f"arm_length = {arm_length:g} must be {_SHORTEST_ARM:g} to {_LONGEST_ARM:g}. Give it in metres."
        )
    return arm_length
