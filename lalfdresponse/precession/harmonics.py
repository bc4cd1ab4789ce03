"""The observer's view of a mode in a frame that does not move."""

import lal


def polarization_weights(l: int, m: int, inclination: float, azimuth: float) -> tuple[complex, complex]:
    """F+ and F× in h~+ = F+ h~_{l,-m} and h~× = F× h~_{l,-m}, for f > 0, with h_{l,m} = (-1)^l conj h_{l,-m}."""
    negative = lal.SpinWeightedSphericalHarmonic(inclination, azimuth, -2, l, -m)
    mirrored = (-1) ** l * lal.SpinWeightedSphericalHarmonic(inclination, azimuth, -2, l, m).conjugate()
    return 0.5 * (negative + mirrored), 0.5j * (negative - mirrored)
