"""IMRPhenomXAS and IMRPhenomXHM as modes."""

from collections.abc import Sequence
from typing import ClassVar

import lalsimulation
import numpy as np

from ..core.arrays import RealArray
from ..parameters.binary import Binary
from .carrier import Carrier, ModeLabel, unwrap
from .quasinormal import ringdown_pole

#: Where LAL's finite differences straddle a jump of 2π, the 32 mode's whole phase is off by 5e13 rad or more.
_BROKEN_PHASE = 1e12


class PhenomXHM(Carrier):
    name = "IMRPhenomXHM"
    labels: ClassVar[tuple[ModeLabel, ...]] = ((2, 2), (2, 1), (3, 3), (3, 2), (4, 4))
    calibrated = (20.0, 0.99)

    def __init__(self, binary: Binary) -> None:
        super().__init__(binary)
        spins = self.z_spins if binary.mass_1 >= binary.mass_2 else self.z_spins[::-1]
        arguments = self.symmetric_mass_ratio, *spins
        self.cutoff = 0.33 if lalsimulation.SimIMRPhenomXchiEff(*arguments) > 0.99 else 0.3
        self._final_mass = lalsimulation.SimIMRPhenomXFinalMass2017(*arguments)
        self._final_spin = max(-1.0, min(1.0, lalsimulation.SimIMRPhenomXFinalSpin2017(*arguments)))
        self._minimum_energy = lalsimulation.SimIMRPhenomXfMECO(*arguments)
        ringing = lalsimulation.SimIMRPhenomXfring22(self._final_spin)
        self._pole = complex(ringing, lalsimulation.SimIMRPhenomXfdamp22(self._final_spin)) / self._final_mass

    def landmarks(self, label: ModeLabel) -> tuple[Sequence[float], complex]:
        inspiral_end = self._minimum_energy * label[1] / 2
        if label == (2, 2):  # Pratten et al. (2020), sections V and VI
            innermost = lalsimulation.SimIMRPhenomXfISCO(self._final_spin)
            merger = 0.6 * (0.5 * self._pole.real + innermost)
            margin = 0.03 * (merger - inspiral_end)
            amplitude = inspiral_end + 0.25 * (innermost - inspiral_end)
            near_peak = [self._pole.real - widths * self._pole.imag for widths in (0.95, 0.72, 0.5)]
            return (inspiral_end - margin, amplitude, merger + margin / 2, *near_peak), self._pole
        pole = ringdown_pole(label, self._final_spin) / self._final_mass
        junctions = [inspiral_end, pole.real - pole.imag, pole.real + 2 * pole.imag]
        if label == (3, 2):
            # It mixes with the 22 mode from the first of these, and often nears zero at the next two.
            junctions += [self._pole.real + widths * self._pole.imag for widths in (-0.5, 0.3, 0.65, 1)]
        return junctions, pole

    def _generate(self, label: ModeLabel, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        (first, second), binary = self.z_spins, self.binary
        if frequencies[0, 0] >= min(frequencies[-1, -1], self.cutoff / self.mass):
            # LAL prints an error unless the first frequency is below the last and the cutoff.
            lead = frequencies[:1] * (0.5 * min(frequencies[-1, -1], 0.01 / self.mass) / frequencies[0, -1])
            amplitude, phase = self._generate(label, np.concatenate((lead, frequencies)))
            return amplitude[1:], phase[1:]
        arguments = (
            frequencies.ravel(), label[0], -label[1], *self.kilograms, 0.0, 0.0, first, 0.0, 0.0, second,
            self.metres,
        )  # fmt: skip
        # The 32 mode is joined by finite differences, whose rounding moves it by up to 1e-3 with phi_ref.
        # To round as LAL's own waveform does, it is made at the binary's phi_ref and turned back.
        phi_ref, f_ref = binary.phi_ref if label == (3, 2) else 0.0, binary.f_ref
        amplitude = lalsimulation.SimIMRPhenomXHMAmplitude(*arguments, phi_ref, f_ref, None).data
        phase = lalsimulation.SimIMRPhenomXHMPhase(*arguments, phi_ref, f_ref, None).data
        if label == (3, 2) and abs(phase[-1]) > _BROKEN_PHASE:
            phi_ref += 0.5  # any turn takes the differences off the cut
            phase = lalsimulation.SimIMRPhenomXHMPhase(*arguments, phi_ref, f_ref, None).data
        amplitude, phase = amplitude.reshape(frequencies.shape), phase.reshape(frequencies.shape)
        if label == (3, 2):  # LAL wraps the phase of the mixed ringdown
            start = (frequencies[:, -1] * self.mass).searchsorted(self._pole.real - 0.6 * self._pole.imag)
            unwrap(phase[start:], frequencies[start:])
            phase -= 2 * phi_ref
        return amplitude, phase


class PhenomXAS(PhenomXHM):
    name = "IMRPhenomXAS"
    labels = ((2, 2),)
