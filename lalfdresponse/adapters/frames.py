"""Co-precessing frames on a carrier's clock."""

import math
from dataclasses import replace

import numpy as np

from ..core.errors import GeneratorError
from ..parameters.binary import Binary, mass_in_seconds
from ..precession.chirp import LATTICE, fit_chirp
from ..precession.evolved import EvolvedFrame
from ..precession.frame import FixedFrame, FrameSource
from ..precession.post_newtonian import Equations, Spins, couplings
from ..precession.ringdown import JOIN_REACH
from ..precession.track import extended_frame
from . import seobnr
from .carrier import Carrier
from .remnant import ringdown_cone, ringdown_frequency

#: t_f at this fraction of the ringdown frequency is the time of the amplitude's peak, within 3 M.
_PEAK_FRACTION = 0.66


def post_newtonian_frame(carrier: Carrier) -> FrameSource:
    """The frame of the two-spin precession equations, in step with the carrier, then the ringdown."""
    binary = carrier.binary
    if binary.is_aligned:
        return FixedFrame()
    equations, reference, spins = _evolution(carrier)
    peak = equations.peak
    inspiral, late = equations.evolve(equations.steps(reference, max(reference, peak - JOIN_REACH)), spins)
    cone = ringdown_cone(*_fractions(binary), late)
    equations = replace(equations, cone=cone)
    start = float(inspiral.knots[-1])
    join, final = equations.evolve(equations.steps(start, max(start, peak + JOIN_REACH)), late)
    spin = (cone[0] * (final[0] + final[3]), cone[0] * (final[1] + final[4]), cone[1])
    return EvolvedFrame(mass_in_seconds(binary), inspiral.then(join), spin, equations, spins, reference)


def seobnr_frame(carrier: Carrier) -> FrameSource:
    """The paper's frame: SEOBNRv3's radiation axis, smoothed, then the ringdown (section V B)."""
    if not seobnr.resolves_tilt(carrier.binary):
        return post_newtonian_frame(carrier)
    evolution = _evolution(carrier)
    run, start = _seobnr_run(carrier, *evolution)
    return extended_frame(run.track, start, mass_in_seconds(carrier.binary), *evolution)


def seobnr_run(carrier: Carrier) -> tuple[seobnr.Run, float]:
    """The run behind ``seobnr_frame``, and the carrier's time in seconds on which its peak falls."""
    equations, reference, spins = _evolution(carrier)
    run = _seobnr_run(carrier, equations, reference, spins)[0]
    return run, equations.peak * mass_in_seconds(carrier.binary)


def _seobnr_run(
    carrier: Carrier, equations: Equations, reference: float, spins: Spins
) -> tuple[seobnr.Run, float]:
    """The run, and the time of its start in units of M. It starts at f_ref where it can."""
    binary = carrier.binary
    unit = mass_in_seconds(binary)
    fractions = _fractions(binary)
    frequency = seobnr.start_frequency(math.prod(fractions), binary.f_ref * unit)
    # Rounding lets binaries that differ only in their total mass share a run.
    start, digits = reference, 10
    if frequency != binary.f_ref * unit:
        start, digits = float(carrier.time_of_frequency(np.array([frequency / unit]))[0]) / unit, 4
        spins = equations.evolve(equations.steps(reference, start), spins)[1]
    if start > equations.peak - 2 * JOIN_REACH:
        raise GeneratorError(
            f"IMRPhenomD has no inspiral left at Mf = {frequency:.3g} for q = {binary.mass_ratio:.4g} and "
            "these spins, so SEOBNRv3's frame cannot be joined to it. Use FDRPhenomD_PN."
        )
    bodies = [
        (round(fraction, 12), tuple(round(part / fraction**2, digits) for part in spin))
        for fraction, spin in zip(fractions, (spins[:3], spins[3:]), strict=True)
    ]
    # Swapping the bodies moves the orbital phase by π, which the smoothed frame does not see.
    (fraction, heavier), (_, lighter) = sorted(bodies, reverse=True)
    return seobnr.run(fraction, heavier, lighter, round(frequency, 13)), start


def _fractions(binary: Binary) -> tuple[float, float]:
    return binary.mass_1 / binary.total_mass, binary.mass_2 / binary.total_mass


def _evolution(carrier: Carrier) -> tuple[Equations, float, Spins]:
    """The binary's precession equations, the time of f_ref in units of M, and the spins at that time."""
    binary = carrier.binary
    unit = mass_in_seconds(binary)
    first, second = _fractions(binary)
    (x1, y1, z1), (x2, y2, z2) = binary.spin_1, binary.spin_2
    spins = (x1 * first**2, y1 * first**2, z1 * first**2, x2 * second**2, y2 * second**2, z2 * second**2)
    lattice = LATTICE * (_PEAK_FRACTION * ringdown_frequency(first, second, spins))
    times = carrier.time_of_frequency(np.append(lattice / unit, binary.f_ref)) / unit
    chirp = fit_chirp(first * second, lattice, times[:-1])
    # The cone of these spins serves an f_ref at the merger. An earlier one finds its own on the way.
    equations = Equations(couplings(first, second, spins), chirp, ringdown_cone(first, second, spins))
    return equations, float(times[-1]), spins
