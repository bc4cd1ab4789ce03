"""The remnant and its quasinormal modes, from LAL's fits. Units are the binary's total mass."""

import math

import lalsimulation

from ..precession.post_newtonian import Cone, Spins
from .quasinormal import ringdown_pole


def quasinormal_frequency(final_spin: float, m: int) -> float:
    """ω_{2m0} times the remnant's mass. A negative spin is one against the orbit."""
    return 2 * math.pi * ringdown_pole((2, m), final_spin).real


def cone_rate(final_mass: float, final_spin: float) -> float:
    """|ω_220 - ω_210|. The axis turns with the remnant, whichever way that spins against the orbit."""
    return abs(quasinormal_frequency(final_spin, 2) - quasinormal_frequency(final_spin, 1)) / final_mass


def aligned_remnant(fraction_1: float, fraction_2: float, spins: Spins) -> tuple[float, float]:
    """The final mass and the signed final spin that the z spins alone give, by IMRPhenomX's fits."""
    chi_1 = max(-1.0, min(1.0, spins[2] / fraction_1**2))
    chi_2 = max(-1.0, min(1.0, spins[5] / fraction_2**2))
    arguments = (
        min(0.25, fraction_1 * fraction_2),
        *((chi_1, chi_2) if fraction_1 >= fraction_2 else (chi_2, chi_1)),
    )
    return lalsimulation.SimIMRPhenomXFinalMass2017(*arguments), lalsimulation.SimIMRPhenomXFinalSpin2017(
        *arguments
    )


def ringdown_frequency(fraction_1: float, fraction_2: float, spins: Spins) -> float:
    """Mf of the 220 quasinormal mode of ``aligned_remnant``."""
    final_mass, final_spin = aligned_remnant(fraction_1, fraction_2, spins)
    return ringdown_pole((2, 2), final_spin).real / final_mass


def ringdown_cone(fraction_1: float, fraction_2: float, spins: Spins) -> Cone:
    """The frame's motion after the merger, from the spins just before it.

    The remnant keeps the in-plane spin. The rate vanishes with the remnant's spin, so the motion is
    continuous in the parameters even where the direction of that spin flips.
    """
    final_mass, along = aligned_remnant(fraction_1, fraction_2, spins)
    size = max(math.hypot(spins[0] + spins[3], spins[1] + spins[4], along), 1e-3)
    # The modes that ring are prograde or retrograde with the sign of cos β, blended around β = π/2.
    signed = min(size, 1.0) * math.tanh(8 * along / size)
    signed = math.copysign(max(abs(signed), 0.01), signed)
    per_spin = cone_rate(final_mass, signed) / abs(signed)
    return per_spin, per_spin * along
