"""Co-precessing frames on a carrier's clock."""

from dataclasses import replace

import numpy as np

from ..parameters.binary import Binary, mass_in_seconds
from ..precession.chirp import LATTICE, fit_chirp
from ..precession.evolved import EvolvedFrame
from ..precession.frame import FixedFrame, FrameSource
from ..precession.post_newtonian import Equations, Spins, couplings
from ..precession.ringdown import JOIN_REACH
from .carrier import Carrier
from .remnant import ringdown_cone, ringdown_frequency

#: t_f at this fraction of the ringdown frequency is the time of the amplitude's peak.
_PEAK_FRACTION = 0.7


def post_newtonian_frame(carrier: Carrier) -> FrameSource:
    """The frame of the two-spin precession equations, in step with the carrier and extended through ringdown."""
    binary = carrier.binary
    if binary.is_aligned:
        return FixedFrame()
    equations, reference, spins = _equations(carrier)
    peak = equations.peak
    inspiral, late = equations.evolve(equations.steps(reference, max(reference, peak - JOIN_REACH)), spins)
    cone = ringdown_cone(*_fractions(binary), late)
    equations = replace(equations, cone=cone)
    start = float(inspiral.knots[-1])
    join, final = equations.evolve(equations.steps(start, max(start, peak + JOIN_REACH)), late)
    spin = (cone[0] * (final[0] + final[3]), cone[0] * (final[1] + final[4]), cone[1])
    return EvolvedFrame(mass_in_seconds(binary), inspiral.then(join), spin, equations, spins)


def seobnr_frame(carrier: Carrier) -> FrameSource:
    """The frame of SEOBNRv3, extended through ringdown."""
    raise NotImplementedError


def _fractions(binary: Binary) -> tuple[float, float]:
    return binary.mass_1 / binary.total_mass, binary.mass_2 / binary.total_mass


def _equations(carrier: Carrier) -> tuple[Equations, float, Spins]:
    """The binary's precession equations, the time of f_ref in units of M, and the spins at that time."""
    binary = carrier.binary
    unit = mass_in_seconds(binary)
    first, second = _fractions(binary)
    (x1, y1, z1), (x2, y2, z2) = binary.spin_1, binary.spin_2
    spins = (x1 * first**2, y1 * first**2, z1 * first**2, x2 * second**2, y2 * second**2, z2 * second**2)
    lattice = LATTICE * (_PEAK_FRACTION * ringdown_frequency(first, second, spins))
    times = carrier.time_of_frequency(np.append(lattice / unit, binary.f_ref)) / unit
    chirp = fit_chirp(first * second, lattice, times[:-1])
    return Equations(couplings(first, second, spins), chirp), float(times[-1]), spins
