"""Aligned-spin models, which give the co-precessing modes and the clock that a frame follows."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled
from ..core.errors import CalibrationWarning, GeneratorError, warn
from ..core.lanes import ceiling, rint
from ..core.signal import ModeModel
from ..parameters.binary import Binary, mass_in_seconds, symmetric_mass_ratio

ModeLabel = tuple[int, int]

_MOST_EDGES = 256
_STEP = 1e-5  # relative, for the phase's derivative
_warned_under: dict[str, object] = {}


class Carrier(ABC):
    """One of LAL's aligned-spin models for one binary, at its z spins and with phi_ref = 0.

    Its modes are h~_{l,-m}(f > 0) in LAL's Fourier sign, labelled (l, m) with m > 0. ``binary.f_ref`` is above 0.
    """

    name: ClassVar[str]
    labels: ClassVar[tuple[ModeLabel, ...]]
    #: The largest mass ratio and z spin that the model was calibrated to.
    calibrated: ClassVar[tuple[float, float]]
    #: Mf above which LAL's series are zero.
    cutoff: float

    def __init__(self, binary: Binary) -> None:
        self.binary = binary
        self.mass = mass_in_seconds(binary)
        self.symmetric_mass_ratio = symmetric_mass_ratio(binary)
        self.z_spins = first, second = binary.spin_1[2], binary.spin_2[2]
        self.kilograms = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
        #: Whether the bodies are alike, which makes the modes of odd m zero.
        self.is_symmetric = self.kilograms[0] == self.kilograms[1] and first == second
        self.metres = binary.distance * 1e6 * lal.PC_SI
        ratio, spin = self.calibrated
        # Once, yet again under new warning filters, so that catch_warnings always sees it.
        is_outside = binary.mass_ratio > ratio * (1 + 1e-12) or abs(first) > spin or abs(second) > spin
        if is_outside and _warned_under.get(self.name) is not warnings.filters:
            warn(
                f"{self.name} is calibrated to a mass ratio of {ratio:g} and z spins of {spin:g}. Beyond that the "
                "transform still meets its tolerance, but the model is an extrapolation.",
                CalibrationWarning,
            )
            _warned_under[self.name] = warnings.filters

    @abstractmethod
    def _generate(self, label: ModeLabel, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        """Amplitude and phase from LAL at frequencies (rows, n). The phase is continuous along each row."""

    @abstractmethod
    def landmarks(self, label: ModeLabel) -> tuple[Sequence[float], complex]:
        """In Mf: the junctions of the mode's pieces, and its ringdown frequency plus i times the damping.

        They place the first panels. One with a junction inside is split until it is accurate. But no node lies in
        a panel's outer 0.25%, so a junction given here must be off by far less than that, or by more.
        """

    def generate(self, label: ModeLabel, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        try:
            return self._generate(label, frequencies)
        except GeneratorError:
            raise
        except RuntimeError as error:
            raise GeneratorError(f"{self.name} failed for {self.binary}: {error}") from error

    def mode(self, label: ModeLabel) -> ModeModel:
        return _CarrierMode(self, label)

    def strain_22(self, frequencies: RealArray) -> ComplexArray:
        amplitude, phase = self.generate((2, 2), frequencies[:, None])
        return (amplitude * np.exp(1j * phase))[:, 0]

    def time_of_frequency(self, frequencies: RealArray, label: ModeLabel = (2, 2)) -> RealArray:
        """t_f in seconds, at frequencies in any order."""
        phase = self.generate(label, frequencies[:, None] * (1 - _STEP, 1 + _STEP))[1]
        return (phase[:, 0] - phase[:, 1]) / (4 * math.pi * _STEP * frequencies)


class _CarrierMode(ModeModel):
    def __init__(self, carrier: Carrier, label: ModeLabel) -> None:
        self.carrier, self.label = carrier, label
        self.cutoff = carrier.cutoff / carrier.mass
        # The leading-order phase is this times (Mf)^(-5/3).
        half_m = label[1] / 2
        self._newtonian = 3 * half_m / (128 * carrier.symmetric_mass_ratio) * (math.pi / half_m) ** (-5 / 3)

    def sample(self, frequencies: RealArray) -> tuple[RealArray, RealArray]:
        return self.carrier.generate(self.label, frequencies)

    def edges(self, lowest: float, highest: float, tolerance: float) -> RealArray:
        junctions, pole = self.carrier.landmarks(self.label)
        mass, edges, joins = self.carrier.mass, np.empty(_MOST_EDGES), np.array(junctions, float)
        count = _edges(lowest * mass, highest * mass, joins, pole, self._newtonian, tolerance, mass, edges)
        return edges[:count]

    def lead_in(self, frequency: float) -> float:
        # Room for two ramps of width 1 / (2π T_f), and for a precessing frame's bandwidth.
        scaled = frequency * self.carrier.mass
        ramp = 1 / math.sqrt(40 / 9 * self._newtonian * scaled ** (-5 / 3))
        lowest = scaled * max(0.35, 0.87 - 6 * ramp - 0.5 * (math.pi * scaled) ** (2 / 3))
        # A band that holds the merger starts some twenty cycles before it.
        return min(lowest, (self._newtonian / 150) ** 0.6) / self.carrier.mass


@compiled
def _edges(
    lowest: float,
    highest: float,
    junctions: RealArray,
    pole: complex,
    newtonian: float,
    tolerance: float,
    mass: float,
    edges: RealArray,
) -> int:
    """Fill in and count the edges of panels as wide as the nearest singularity allows.

    That is f = 0 for the inspiral and the pole for the ringdown.
    A singularity on the Bernstein ellipse ρ makes the last Chebyshev coefficients about ρ^-14.
    """
    first = np.inf
    for junction in junctions:  # a sliver of a panel would have derivatives made of rounding errors
        lowest = lowest * 0.98 if lowest < junction < 1.01 * lowest else lowest
        highest = highest * 1.02 if junction < highest < 1.01 * junction else highest
        first = min(first, junction)
    count, edge, ringing = 1, lowest, (12 / tolerance) ** (1 / 14)
    edges[0] = lowest / mass
    while edge < highest:
        rho = min(max(100 * newtonian * edge ** (-5 / 3), 100.0) / tolerance, 1e17) ** (1 / 14)
        width = min(edge * 4 * rho / (rho - 1) ** 2, 2 * edge)
        if edge >= first:
            axis = (ringing + 1 / ringing) / 2
            width = min(width, 2 * (axis * abs(pole - edge) - (pole.real - edge)) / (axis**2 - 1))
            # The ringdown decays exponentially.
            width = min(width, max(9 * pole.imag / ringing, 0.8 * (edge - pole.real)))
        goal = highest
        for junction in junctions:
            if 1.002 * edge < junction < goal:
                goal = junction
        parts = ceiling((goal - edge) / width)
        edge = goal if parts <= 1 or count == edges.size - 1 else edge + min(width, (goal - edge) / 1.5)
        edge = highest if count == edges.size - 1 else edge
        edges[count] = edge / mass
        count += 1
    return count


@compiled
def unwrap(phase: RealArray, frequencies: RealArray) -> None:
    """Add whole turns, in place, so that each value is nearest the extrapolation of those before it in its row.

    A row that follows on from a smooth one starts with its slope. A mistake makes the panel rough, so it is split.
    """
    slope = surprise = 0.0
    for row in range(phase.shape[0]):
        first, span = frequencies[row, 0], frequencies[row, -1] - frequencies[row, 0]
        if surprise > 1 or not (row and 0 < first - frequencies[row - 1, -1] < 0.05 * span):
            slope = 0.0
        curvature = surprise = 0.0
        for k in range(1, phase.shape[1]):
            step, two_steps = frequencies[row, k] - frequencies[row, k - 1], 0.0
            if k > 1:
                two_steps = frequencies[row, k] - frequencies[row, k - 2]
            expected = phase[row, k - 1] + step * (slope + curvature * two_steps)
            phase[row, k] += 2 * np.pi * rint((expected - phase[row, k]) * (0.5 / np.pi))
            miss = abs(phase[row, k] - expected)
            surprise = max(surprise, miss)
            if k > 1 and miss > 1:
                # A mode's phase jumps where it nears zero. Taken for a slope, that would add turns to every step.
                curvature = 0.0
                continue
            new_slope = (phase[row, k] - phase[row, k - 1]) * (1 / step)
            curvature = (new_slope - slope) * (1 / two_steps) if k > 1 else 0.0
            slope = new_slope
