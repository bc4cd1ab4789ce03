"""SEOBNRv3 as the source of a frame (paper, section V B). Units are the binary's total mass.

A run depends only on the mass ratio, the spins and the starting Mf, so one serves every total mass,
distance and orientation.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import lal
import lalsimulation
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.errors import GeneratorError
from ..parameters.binary import Binary, Vector
from ..precession.radiation_axis import orbital_phase, radiation_axis
from ..precession.track import Track, smoothed_track
from .isolation import run_isolated
from .remnant import cone_rate

#: SEOBNRv3 refuses to start inside a separation of 10 M.
HIGHEST_START = 0.01
#: The longest inspiral that it is asked for, which takes it about 15 s.
LONGEST_RUN = 2.5e5

_SECONDS = 120
_ADVICE = "FDRPhenomD_PN is the same model with a post-Newtonian frame, and serves every binary."
#: Any mass would do. The step resolves the modes up to the peak, and SEOBNRv3 refines the merger itself.
_MASS, _STEP = 100.0, 2.0
_SAMPLES_PER_RADIAN = 8


@dataclass(frozen=True, eq=False)
class Run:
    """What is kept of one run. Vectors are on the axes of its start, and times count from its peak."""

    #: The raw radiation axis (3, n), up to 100 M into the ringdown.
    times: RealArray
    axis: RealArray
    #: Unit vectors of the total angular momentum at the start, with L at 1PN, and at the merger.
    initial_direction: RealArray
    final_direction: RealArray
    #: SEOBNRv3's own remnant. The spin is negative if it is against the orbit.
    final_mass: float
    final_spin: float
    track: Track


def resolves_tilt(binary: Binary) -> bool:
    """Whether the in-plane spins are large enough for SEOBNRv3.

    It drops tilts of the spins below 1e-4, and crawls for minutes when they tilt the orbit by less than that.
    """
    first, second = math.hypot(*binary.spin_1[:2]), math.hypot(*binary.spin_2[:2])
    ratio = binary.mass_1 / binary.mass_2
    orbit = first * ratio + second / ratio
    if ratio == 1 and binary.spin_1[2] == binary.spin_2[2]:  # opposite spins then cancel for ever
        orbit = math.hypot(binary.spin_1[0] + binary.spin_2[0], binary.spin_1[1] + binary.spin_2[1])
    return min(max(first, second), orbit) > 2e-4


def start_frequency(eta: float, wanted: float) -> float:
    """The Mf nearest to the one wanted from which SEOBNRv3 starts, and ends in seconds."""
    lowest = (256 * eta * LONGEST_RUN / 5) ** -0.375 / math.pi
    return min(max(wanted, lowest), HIGHEST_START)


@lru_cache(maxsize=64)
def run(fraction: float, spin_1: Vector, spin_2: Vector, start: float) -> Run:
    """Run SEOBNRv3 from Mf = start. Body 1 has a ``fraction`` of the mass, at least a half."""
    masses = np.array([fraction, 1 - fraction])
    name = f"SEOBNRv3 (q = {masses[0] / masses[1]:.6g}, spins {spin_1} and {spin_2} at Mf = {start:.4g})"
    times, modes, attached, (position, momentum, *spins) = _generate(name, masses, spin_1, spin_2, start)

    eta, v = masses.prod(), math.cbrt(math.pi * start)
    initial = masses**2 @ (spin_1, spin_2) + (0, 0, eta / v * (1 + (1.5 + eta / 6) * v * v))
    orbit = eta * np.cross(position, momentum)
    final = orbit + sum(spins)
    poles = initial / np.linalg.norm(initial), final / np.linalg.norm(final)
    projected = np.clip(np.dot(spins, orbit) / np.linalg.norm(orbit) / masses**2, -1, 1)
    final_mass, final_spin = lalsimulation.SimIMREOBFinalMassSpinPrec(
        *masses, (0, 0, projected[0]), (0, 0, projected[1]), lalsimulation.SEOBNRv3
    )[-2:]

    phase = orbital_phase(modes)
    kept = np.unique(np.floor(phase * _SAMPLES_PER_RADIAN), return_index=True)[1]
    times, phase, axis = times[kept], phase[kept], radiation_axis({2: modes[:, kept]})
    # SEOBNRv3's own ringdown can swing the axis wildly, and may begin a little before the peak.
    end = min(attached - _STEP, 0.0)
    cut = np.append(times[times < end - _STEP / 2], end)
    cut_phase, *cut_axis = (np.interp(cut, times, row) for row in (phase, *axis))
    if axis[2, 0] < 0.99 or np.sum(np.diff(cut_axis) ** 2, axis=0).max() > 0.5**2:
        raise GeneratorError(f"{name} gave modes with no steady radiation axis. {_ADVICE}")
    unit_axis = np.array(cut_axis) / np.linalg.norm(cut_axis, axis=0)
    track = smoothed_track(cut, cut_phase, unit_axis, poles, cone_rate(final_mass, final_spin))
    return Run(times, axis, *poles, final_mass, final_spin, track)


def _generate(
    name: str, masses: RealArray, spin_1: Vector, spin_2: Vector, start: float
) -> tuple[RealArray, ComplexArray, float, RealArray]:
    """Times, modes (5, n), when the ringdown is attached, and x, p, S1, S2 at the fastest orbit, (4, 3)."""
    unit = _MASS * lal.MTSUN_SI
    arguments = (
        0,
        _STEP * unit,
        *(masses * _MASS * lal.MSUN_SI),
        start / unit,
        lal.PC_SI,
        0,
        *spin_1,
        *spin_2,
    )
    output = run_isolated(
        name,
        Path(__file__).with_name("seobnr_child.py"),
        [lalsimulation._lalsimulation.__file__, *(repr(float(value)) for value in arguments)],
        seconds=_SECONDS,
        advice=_ADVICE,
    )
    values = np.frombuffer(output)
    attachment, dynamics, modes = np.split(values[2:], np.cumsum(values[:2]).astype(int))
    orbital_peak, _, _, attached, dynamics_start = attachment
    dynamics, modes = dynamics.reshape(15, -1), modes.view(complex).reshape(5, -1)
    state = np.array([np.interp(orbital_peak, dynamics[0], row) for row in dynamics[1:13]]).reshape(4, 3)
    times = _STEP * np.arange(modes.shape[1]) - (dynamics_start + attached)
    if not (np.isfinite(state).all() and np.isfinite(modes).all() and times[0] < -50 < 50 < times[-1]):
        raise GeneratorError(f"{name} gave no usable waveform. {_ADVICE}")
    amplitude = np.linalg.norm(modes, axis=0)
    peak = _peak_time(times, amplitude)
    kept = (times <= peak + 100) & (amplitude > 0)
    return times[kept] - peak, modes[:, kept], -peak, state


def _peak_time(times: RealArray, amplitude: RealArray) -> float:
    """The top of a parabola through the loudest samples. A bump later than 10 M is no merger."""
    at = int(np.argmax(amplitude * ((times > -40) & (times < 10))))
    before, top, after = amplitude[at - 1 : at + 2]
    shift = (after - before) / (4 * top - 2 * (before + after)) if top > max(before, after) else 0.0
    return float(times[at] + _STEP * shift)
