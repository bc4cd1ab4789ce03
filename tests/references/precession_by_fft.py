"""A precessing waveform by its definition: LAL's modes, carried by the public frame, with plain FFTs.

It shares the frame with the package, since that defines the model, and nothing else.
"""

from math import comb, factorial

import numpy as np
from scipy.spatial.transform import Rotation
from scipy.special import erfc

import lalfdresponse as fdr
from tests.references.lal_modes import ALL_MODES, lal_mode, seconds


def harmonic(l, m, polar, azimuth):
    """Goldberg's formula for the harmonics of spin weight -2."""
    norm = (-1) ** m * np.sqrt(
        factorial(l + m) * factorial(l - m) * (2 * l + 1) / (4 * np.pi * factorial(l - 2) * factorial(l + 2))
    )
    cosine, sine = np.cos(polar / 2), np.sin(polar / 2)
    terms = (
        comb(l + 2, r)
        * comb(l - 2, r - 2 - m)
        * (-1) ** (l - r)
        * cosine ** (2 * r - 2 - m)
        * sine ** (2 * l - 2 * r + 2 + m)
        for r in range(max(0, m + 2), min(l + 2, l + m) + 1)
    )
    return norm * sum(terms) * np.exp(1j * m * azimuth)


def precessing_polarizations(binary, f_min, approximant, modes=None, oversampling=1):
    """Frequencies from f_min to the model's cutoff, and h+ and hx on them. Mf_min should be above 0.002."""
    mass = seconds(binary)
    model = "IMRPhenomXHM" if "XHM" in approximant else "IMRPhenomD"
    modes = modes or (ALL_MODES if "XHM" in approximant else [(2, 2)])
    cutoff = (0.3 if "XHM" in approximant else 0.2) / mass
    # Each mode is tapered in well before the merger, whose wide spectrum would carry the taper into the band.
    middles = {m: 0.55 * min(f_min, 0.004 * m / mass) for _, m in modes}
    top = min(2 * cutoff, 0.53 / mass)
    eta = binary.mass_1 * binary.mass_2 / (binary.mass_1 + binary.mass_2) ** 2
    slowest = min(0.75 * middle * 2 / m for m, middle in middles.items())
    length = 5 * mass / (256 * eta) * (np.pi * mass * slowest) ** (-8 / 3)
    step = 0.8 * mass / oversampling
    size = 2 ** int(np.ceil(np.log2(1.4 * oversampling * length / step)))
    start = -0.88 * size * step
    times, frequencies = start + np.arange(size) * step, np.fft.fftfreq(size, step)
    observer = Rotation.from_euler("ZYZ", [np.pi / 2 - binary.phi_ref, binary.inclination, 0])
    x, y, z, w = (fdr.precessing_frame(binary, times, approximant).inv() * observer).as_quat().T
    polar, total, difference = (
        2 * np.arctan2(np.hypot(x, y), np.hypot(w, z)),
        np.arctan2(z, w),
        np.arctan2(-x, y),
    )
    azimuth, roll = total + difference, total - difference
    strain = np.zeros(size, complex)
    for l, m in modes:
        middle = middles[m]
        inside = (frequencies > 0.5 * middle) & (frequencies < 1.15 * top)
        band = frequencies[inside]
        taper = erfc((middle - band) / (0.07 * middle)) * erfc((band - top) / (0.035 * top)) / 4
        spectrum = np.zeros(size, complex)
        spectrum[inside] = lal_mode(binary, band, model, l, m) * taper * np.exp(2j * np.pi * band * start)
        series = np.fft.ifft(spectrum) / step
        strain += series * harmonic(l, -m, polar, azimuth) + (-1) ** l * series.conj() * harmonic(
            l, m, polar, azimuth
        )
    # The frame jumps where the FFT's period wraps around, and the modes' faint tails reach there.
    from_ends = np.minimum(np.arange(size), size - np.arange(size)) / size
    strain *= np.exp(2j * roll) * erfc((0.03 - from_ends) / 0.006) / 2
    kept = (frequencies >= f_min) & (frequencies <= cutoff)
    spectra = np.fft.fft([strain.real, -strain.imag])[:, kept] * step
    return frequencies[kept], spectra * np.exp(-2j * np.pi * frequencies[kept] * start)
