"""IMRPhenomD as a mode."""

import math
from collections.abc import Sequence

import lalsimulation
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled, cos_sin, inlined
from ..core.lanes import (
    WIDTH,
    Lanes,
    Rows,
    exponential,
    logarithm,
    magnitude,
    rint,
    root,
    rows_of,
    scratch,
    spread,
    with_sign,
)
from .carrier import Carrier, ModeLabel, unwrap
from .phenom_d_ringdown import peak_of, pole_of

#: h~_{2,-2} over h~+ of a face-on binary.
_MODE_FROM_PLUS = -math.sqrt(16 * math.pi / 5)


class PhenomD(Carrier):
    name = "IMRPhenomD"
    labels = ((2, 2),)
    calibrated = (18.0, 0.98)
    cutoff = 0.2

    def landmarks(self, label: ModeLabel) -> tuple[Sequence[float], complex]:
        mass_1, mass_2, (spin_1, spin_2) = self.binary.mass_1, self.binary.mass_2, self.z_spins
        pole = pole_of(mass_1, mass_2, spin_1, spin_2)
        peak = peak_of(pole, self.symmetric_mass_ratio, mass_1, mass_2, spin_1, spin_2)
        return (0.014, 0.018, pole.real / 2, peak), pole

    def _generate(self, label: ModeLabel, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        binary, (first, second), (spin_1, spin_2) = self.binary, self.kilograms, self.z_spins
        series = lalsimulation.SimIMRPhenomDFrequencySequence(
            frequencies.ravel(), 0.0, binary.f_ref, first, second, spin_1, spin_2, self.metres, None,
            lalsimulation.NoNRT_V,
        )  # fmt: skip
        # LAL wraps a phase of up to 1e9 rad. TaylorF2's follows it closely enough to leave a slow remainder.
        phasing = lalsimulation.SimInspiralTaylorF2AlignedPhasing(
            binary.mass_1, binary.mass_2, spin_1, spin_2, None
        )
        amplitude = np.empty(frequencies.shape)
        phase = np.empty(frequencies.shape)
        scale = math.pi * self.mass
        _split(series.data.data, frequencies, phasing.v, phasing.vlogv, scale, binary.f_ref, amplitude, phase)
        return amplitude, phase


@inlined
def _taylor_f2(powers: Rows, logarithms: Rows, speed_cubed: Lanes) -> Lanes:
    """In cycles."""
    log_speed = logarithm(speed_cubed) * (1 / 3)
    speed, total = exponential(log_speed), spread(0.0)
    for k in range(7, -1, -1):
        total = total * speed + (powers[0, k] + logarithms[0, k] * log_speed)
    return total / (-2 * np.pi * speed_cubed * speed * speed)


@inlined
def _polar(real: Lanes, imaginary: Lanes) -> tuple[Lanes, Lanes]:
    """The size, and the angle in cycles. Far past the ringdown the parts are too small to square."""
    unit = magnitude(real) + magnitude(imaginary) + 1e-305
    real, imaginary = real / unit, imaginary / unit
    size = root(real * real + imaginary * imaginary)
    # This is within 0.08 rad, and each step leaves the fifth power of the error.
    cycles = with_sign(0.25 - 0.25 * real, imaginary)
    for _ in range(2):
        cosine, sine = cos_sin(cycles)
        left = (imaginary * cosine - real * sine) / (size + 1e-100)
        cycles += left * (0.5 / np.pi + left * left * (0.5 / np.pi / 6))
    return size * unit, cycles


@compiled
def _split(
    plus: ComplexArray,
    frequencies: RealArray,
    powers: RealArray,
    logarithms: RealArray,
    scale: float,
    f_ref: float,
    amplitude: RealArray,
    phase: RealArray,
) -> None:
    """The mode's amplitude and phase, unwrapped about TaylorF2's, which overwrites what was read of ``plus``."""
    count, given, work = frequencies.size, rows_of(plus, 0), scratch(3)
    sizes, angles = rows_of(amplitude, 0), rows_of(phase, 0)
    reference = _taylor_f2(rows_of(powers, 0), rows_of(logarithms, 0), spread(scale * f_ref))
    for first in range(0, count, WIDTH):
        for k in range(WIDTH):
            at = min(first + k, count - 1)
            work[0, k] = given[0, 2 * at]
            work[1, k] = given[0, 2 * at + 1]
            work[2, k] = rows_of(frequencies, 0)[0, at]
        size, angle = _polar(work[0] * _MODE_FROM_PLUS, work[1] * _MODE_FROM_PLUS)
        cycles = _taylor_f2(rows_of(powers, 0), rows_of(logarithms, 0), scale * work[2]) - reference
        work[0], work[2] = size, 2 * np.pi * cycles
        work[1] = 2 * np.pi * (angle - (cycles - rint(cycles)))
        for k in range(min(WIDTH, count - first)):
            sizes[0, first + k] = work[0, k]
            angles[0, first + k] = work[1, k]
            given[0, first + k] = work[2, k]
    unwrap(phase, frequencies)
    for at in range(count):
        angles[0, at] += given[0, at]
