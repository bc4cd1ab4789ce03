"""LAL's own aligned-spin waveforms, and the measure that the tolerance is stated in."""

import lal
import lalsimulation
import numpy as np

ALL_MODES = [(2, 2), (2, 1), (3, 3), (3, 2), (4, 4)]


def sequence(frequencies):
    vector = lal.CreateREAL8Vector(len(frequencies))
    vector.data = frequencies
    return vector


def seconds(binary):
    return (binary.mass_1 + binary.mass_2) * lal.MTSUN_SI


def lal_polarizations(binary, frequencies, approximant):
    """h+ and hx from LAL's generic interface, at the binary's z spins."""
    plus, cross = lalsimulation.SimInspiralChooseFDWaveformSequence(
        binary.phi_ref, binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI,
        0, 0, binary.spin_1[2], 0, 0, binary.spin_2[2], binary.f_ref, binary.distance * 1e6 * lal.PC_SI,
        binary.inclination, None, getattr(lalsimulation, approximant), sequence(frequencies),
    )  # fmt: skip
    return np.array([plus.data.data, cross.data.data])


def lal_mode(binary, frequencies, model, l=2, m=2):
    """h~_{l,-m} at positive frequencies, turned to phi_ref = 0."""
    masses = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
    spins, distance = (binary.spin_1[2], binary.spin_2[2]), binary.distance * 1e6 * lal.PC_SI
    if model == "IMRPhenomD":
        series = lalsimulation.SimIMRPhenomDFrequencySequence(
            sequence(frequencies), 0.0, binary.f_ref, *masses, *spins, distance, None, lalsimulation.NoNRT_V
        )
        return -np.sqrt(16 * np.pi / 5) * series.data.data
    arguments = (
        sequence(frequencies),
        l,
        -m,
        *masses,
        0,
        0,
        spins[0],
        0,
        0,
        spins[1],
        distance, binary.phi_ref, binary.f_ref, None)  # fmt: skip
    amplitude = lalsimulation.SimIMRPhenomXHMAmplitude(*arguments).data
    return amplitude * np.exp(
        1j * lalsimulation.SimIMRPhenomXHMPhase(*arguments).data - 1j * m * binary.phi_ref
    )


def octave_errors(found, expected, frequencies):
    """‖found - expected‖ / ‖expected‖ in each octave from the first frequency, rows taken together."""
    found, expected = np.atleast_2d(found), np.atleast_2d(expected)
    octave = np.log2(frequencies / frequencies[0]).astype(int)
    error = np.bincount(octave, (np.abs(found - expected) ** 2).sum(axis=0))
    power = np.bincount(octave, (np.abs(expected) ** 2).sum(axis=0))
    filled = np.bincount(octave) > 0
    return np.sqrt(error[filled] / power[filled])


def worst_octave(found, expected, frequencies):
    """The largest of ``octave_errors``, less the last octaves if they have under 1e-3 of the strongest one's norm."""
    octave = np.log2(frequencies / frequencies[0]).astype(int)
    power = np.bincount(octave, (np.abs(np.atleast_2d(expected)) ** 2).sum(axis=0) * np.gradient(frequencies))
    inside = octave <= np.flatnonzero(power > 1e-6 * power.max())[-1]
    return octave_errors(np.asarray(found)[..., inside], expected[..., inside], frequencies[inside]).max()
