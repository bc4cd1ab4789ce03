"""IMRPhenomD as a mode."""

import math
from collections.abc import Sequence

import lalsimulation
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled, inlined
from .carrier import Carrier, ModeLabel, as_sequence, unwrap
from .quasinormal import ringdown_pole

#: h~_{2,-2} over h~+ of a face-on binary.
_MODE_FROM_PLUS = -math.sqrt(16 * math.pi / 5)


class PhenomD(Carrier):
    name = "IMRPhenomD"
    labels = ((2, 2),)
    calibrated = (18.0, 0.98)
    cutoff = 0.2

    def landmarks(self, label: ModeLabel) -> tuple[Sequence[float], complex]:
        arguments = self.binary.mass_1, self.binary.mass_2, *self.z_spins
        final_mass = lalsimulation.SimPhenomUtilsIMRPhenomDFinalMass(*arguments)
        pole = ringdown_pole(label, lalsimulation.SimIMRPhenomDFinalSpin(*arguments)) / final_mass
        return (
            0.014,
            0.018,
            pole.real / 2,
            lalsimulation.IMRPhenomDGetPeakFreq(*arguments) * self.mass,
        ), pole

    def _generate(self, label: ModeLabel, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        binary = self.binary
        series = lalsimulation.SimIMRPhenomDFrequencySequence(
            as_sequence(frequencies), 0.0, binary.f_ref, *self.kilograms, *self.z_spins, self.metres, None,
            lalsimulation.NoNRT_V,
        )  # fmt: skip
        # LAL wraps a phase of up to 1e9 rad. TaylorF2's follows it closely enough to leave a slow remainder.
        phasing = lalsimulation.SimInspiralTaylorF2AlignedPhasing(
            binary.mass_1, binary.mass_2, *self.z_spins, None
        )
        amplitude, guide, remainder = _split(
            series.data.data, frequencies, phasing.v, phasing.vlogv, math.pi * self.mass, binary.f_ref
        )
        unwrap(remainder, frequencies)
        return amplitude, guide + remainder


@inlined
def _taylor_f2(powers: RealArray, logarithms: RealArray, speed_cubed: float) -> float:
    log_speed = np.log(speed_cubed) / 3
    speed, total = np.exp(log_speed), 0.0
    for k in range(7, -1, -1):
        total = total * speed + powers[k] + logarithms[k] * log_speed
    return -total / (speed_cubed * speed * speed)


@compiled
def _split(
    plus: ComplexArray,
    frequencies: RealArray,
    powers: RealArray,
    logarithms: RealArray,
    scale: float,
    f_ref: float,
) -> tuple[RealArray, RealArray, RealArray]:
    """The mode's amplitude, TaylorF2's phase from f_ref, and the rest of the phase, which is wrapped."""
    rows, count = frequencies.shape
    amplitude, guide, remainder = np.empty((rows, count)), np.empty((rows, count)), np.empty((rows, count))
    reference = _taylor_f2(powers, logarithms, scale * f_ref)
    for row in range(rows):
        for k in range(count):
            value = plus[row * count + k] * _MODE_FROM_PLUS
            amplitude[row, k] = np.sqrt(value.real**2 + value.imag**2)
            cycles = (_taylor_f2(powers, logarithms, scale * frequencies[row, k]) - reference) / (2 * np.pi)
            guide[row, k] = 2 * np.pi * cycles
            remainder[row, k] = np.arctan2(value.imag, value.real) - 2 * np.pi * (cycles - np.rint(cycles))
    return amplitude, guide, remainder
