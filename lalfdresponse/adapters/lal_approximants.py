"""Any of LAL's approximants, time-domain ones too, as Fourier-domain polarizations."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import lal
import lalsimulation
import numpy as np

from ..core.arrays import ComplexArray
from ..core.errors import AccuracyWarning, GeneratorError, InputError, unknown_name, warn
from ..parameters.binary import Binary, mass_in_seconds
from ..parameters.grid import MAXIMUM_BINS, Grid, first_bin

# Half the sampling rate, times the mass. It is above the ringdown of l = 5 at any spin that models reach.
_NYQUIST_MF = 0.5


@cache
def lal_approximants() -> dict[str, int]:
    """LAL's number for each name that it can generate in either domain."""
    implemented = (
        lalsimulation.SimInspiralImplementedFDApproximants,
        lalsimulation.SimInspiralImplementedTDApproximants,
    )
    numbers = [n for n in range(lalsimulation.NumApproximants) if any(test(n) for test in implemented)]
    return {lalsimulation.GetStringFromApproximant(number): number for number in numbers}


def lal_dictionary(options: Mapping[str, Any]) -> Any:
    """A LALDict from names such as ``PhenomXPrecVersion``, and ``ModeArray`` as a list of (l, m)."""
    prefix = "SimInspiralWaveformParamsInsert"
    dictionary = lal.CreateDict()
    for name, value in options.items():
        if not hasattr(lalsimulation, f"{prefix}{name}"):
            known = [entry.removeprefix(prefix) for entry in dir(lalsimulation) if entry.startswith(prefix)]
            raise unknown_name("LAL option", name, known)
        try:
            if name == "ModeArray":
                modes, value = value, lalsimulation.SimInspiralCreateModeArray()
                for l, m in modes:
                    lalsimulation.SimInspiralModeArrayActivateMode(value, l, m)
            getattr(lalsimulation, f"{prefix}{name}")(dictionary, value)
        except (TypeError, ValueError, OverflowError, RuntimeError):
            raise InputError(f"The LAL option {name} = {options[name]!r} has the wrong type.") from None
    return dictionary


@cache
def _initialise_lal() -> None:
    """IMRPhenomTP reads constants that only IMRPhenomX sets, so its output would depend on earlier calls."""
    source = 30 * lal.MSUN_SI, 20 * lal.MSUN_SI, *[0.0] * 6, 1e25, *[0.0] * 5
    lalsimulation.SimInspiralChooseFDWaveform(
        *source, 16.0, 32.0, 64.0, 32.0, None, lalsimulation.IMRPhenomXAS
    )


def lal_polarizations(
    binary: Binary, grid: Grid, approximant: str, options: Mapping[str, Any] | None = None
) -> tuple[ComplexArray, ComplexArray]:
    """h+ and h× in 1/Hz at ``grid.frequencies``, zero below the band, with the model's t = 0 at time zero."""
    if approximant not in lal_approximants():
        raise unknown_name("approximant", approximant, lal_approximants())
    number = lal_approximants()[approximant]
    f_ref = binary.f_ref or grid.f_min
    source = (
        *(binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI, *binary.spin_1, *binary.spin_2),
        *(binary.distance * 1e6 * lal.PC_SI, binary.inclination, binary.phi_ref, 0.0, 0.0, 0.0),
    )
    dictionary = lal_dictionary(options or {})
    _initialise_lal()
    try:
        if lalsimulation.SimInspiralImplementedFDApproximants(number):
            # Some models leave the last bin empty, so ask for one more.
            series = lalsimulation.SimInspiralChooseFDWaveform(
                *source, grid.delta_f, grid.f_min, grid.f_max + grid.delta_f, f_ref, dictionary, number
            )
            spectra = [_from_frequency_series(one, grid) for one in series]
        else:
            start = _start_frequency(binary, grid, approximant)
            samples = _samples_in_period(binary, grid, start)
            series = lalsimulation.SimInspiralTD(
                *source, 1 / (samples * grid.delta_f), start, f_ref, dictionary, number
            )
            spectra = [_from_time_series(one, grid, samples) for one in series]
    except RuntimeError as error:
        raise GeneratorError(f"LAL's {approximant} failed: {error}.") from None
    for spectrum in spectra:
        spectrum[: first_bin(grid)] = 0
        if not np.isfinite(spectrum).all():
            raise GeneratorError(f"LAL's {approximant} returned NaN or infinity.")
    return spectra[0], spectra[1]


def _start_frequency(binary: Binary, grid: Grid, approximant: str) -> float:
    """Where a time-domain model's 22 mode starts: low enough that every mode fills the band, untapered."""
    number, f_ref = lal_approximants()[approximant], binary.f_ref or grid.f_min
    wanted = grid.f_min * (2 / 5 if "HM" in approximant else 0.8)  # the models' modes reach m = 5
    spins_at = lalsimulation.SimInspiralGetSpinFreqFromApproximant(number)
    if spins_at == lalsimulation.SIM_INSPIRAL_SPINS_FLOW and not binary.is_aligned:
        if f_ref > grid.f_min:
            raise InputError(
                f"{approximant} takes its spins where it starts, so f_ref = {f_ref:g} cannot be above "
                f"f_min = {grid.f_min:g}. Lower it to {wanted:g}."
            )
        start, mend = f_ref, f"It takes its spins there, so set f_ref = {wanted:g}"
    elif "Sur7dq" in approximant:
        start, mend = min(f_ref, grid.f_min), "It is short, so set a lower f_ref if it reaches that"
    else:
        return min(wanted, f_ref)
    if start > wanted * (1 + 1e-5):
        warn(
            f"{approximant} starts at {start:g} Hz, so it is tapered or lacks modes below "
            f"{start * grid.f_min / wanted:g} Hz. {mend}.",
            AccuracyWarning,
        )
    return start


def _samples_in_period(binary: Binary, grid: Grid, start: float) -> int:
    """Enough to hold the ringdown even if the band does not: EOB models fail or crash when undersampled."""
    nyquist = max(grid.f_max, _NYQUIST_MF / mass_in_seconds(binary))
    samples = 2 ** math.ceil(math.log2(2 * nyquist / grid.delta_f))
    masses = binary.mass_1 * lal.MSUN_SI, binary.mass_2 * lal.MSUN_SI
    duration = lalsimulation.SimInspiralChirpTimeBound(start, *masses, binary.spin_1[2], binary.spin_2[2])
    needed = samples * max(1.0, duration * grid.delta_f)
    if needed > MAXIMUM_BINS:
        raise InputError(
            f"A time-domain model from f_min = {grid.f_min:g} on delta_f = {grid.delta_f:g} needs "
            f"{needed:.3g} samples, above the limit of {MAXIMUM_BINS}. Raise them."
        )
    return samples


def _from_frequency_series(series: Any, grid: Grid) -> ComplexArray:
    spectrum = np.zeros(grid.size, dtype=complex)
    values = series.data.data[: grid.size]
    spectrum[: values.size] = values
    epoch = math.remainder(float(series.epoch), 1 / grid.delta_f)
    return spectrum * np.exp(-2j * np.pi * epoch * grid.frequencies) if abs(epoch) > 1e-9 else spectrum


def _from_time_series(series: Any, grid: Grid, samples: int) -> ComplexArray:
    """Folding a long signal into one period samples its transform exactly, where LAL would cut it short."""
    values = series.data.data
    folded = np.pad(values, (0, -values.size % samples)).reshape(-1, samples).sum(axis=0)
    shift = np.exp(-2j * np.pi * float(series.epoch) * grid.frequencies)
    return np.fft.rfft(folded)[: grid.size] * series.deltaT * shift


def spins_from_total_angular_momentum(*values: float) -> list[float]:
    """The inclination and six spin components, or NaNs if the values describe no binary.

    They are bilby's theta_jn, phi_jl, tilt_1, tilt_2, phi_12, a_1, a_2, mass_1, mass_2, f_ref and phase.
    """
    theta_jn, phi_jl, tilt_1, tilt_2, phi_12, a_1, a_2, mass_1, mass_2, f_ref, phase = values
    if not (np.isfinite(values).all() and 0 <= a_1 <= 1 and 0 <= a_2 <= 1 and min(mass_1, mass_2, f_ref) > 0):
        return [math.nan] * 7
    if all(size == 0 or tilt in (0, math.pi) for size, tilt in ((a_1, tilt_1), (a_2, tilt_2))):
        return [theta_jn, 0.0, 0.0, a_1 * math.cos(tilt_1), 0.0, 0.0, a_2 * math.cos(tilt_2)]
    masses = mass_1 * lal.MSUN_SI, mass_2 * lal.MSUN_SI
    return lalsimulation.SimInspiralTransformPrecessingNewInitialConditions(
        theta_jn, phi_jl, tilt_1, tilt_2, phi_12, a_1, a_2, *masses, f_ref, phase
    )
