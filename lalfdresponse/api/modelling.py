"""For modellers: inertial modes in the Fourier domain, and mode-by-mode transfer functions (section V A)."""

from typing import Any

import lal
import numpy as np

from ..adapters.carrier import ModeLabel
from ..adapters.series import allocate, requested_frequencies
from ..core.arrays import ComplexArray
from ..core.methods import Method, checked_method
from ..core.output import Frequencies, Output
from ..core.pipeline import solve
from ..core.problem import Problem
from ..core.validation import increasing
from ..parameters.binary import Binary
from ..parameters.grid import Grid
from ..precession.kernels import InertialModeKernel
from .own_frame import Frame
from .source import Source

__all__ = ["Frame", "inertial_modes", "mode_transfers"]


def inertial_modes(
    binary: Binary,
    frequencies: Any,
    *,
    approximant: str,
    frame: Frame | None = None,
    modes: Any = None,
    tolerance: float | None = None,
    method: Method | None = None,
) -> dict[tuple[int, int], Any]:
    """h~_lm in the source frame, in strain per Hz, for every m of each l that the approximant has.

    h+ - i h× = Σ h_lm ₋₂Y_lm(inclination, π/2 - phi_ref), so those two angles play no part. Modes are
    complex in time, and both signs of frequency matter: without precession, m > 0 lies at f < 0.

    Args:
        frequencies: Increasing frequencies in Hz, of either sign, which give arrays. Or a ``Grid``, which
            gives LAL series from -f_max to f_max.
        tolerance: It holds for the contributions of each co-precessing mode, taken together.

    The other arguments are those of ``polarizations``.
    """
    if isinstance(frequencies, Grid):
        band, f_min = requested_frequencies(frequencies)
    else:
        signed = increasing("frequencies", frequencies, "Hz")
        magnitudes, places = np.unique(np.abs(signed), return_inverse=True)
        band, f_min = requested_frequencies(magnitudes)
    source = Source(binary, approximant, f_min, modes, frame, tolerance)
    method = checked_method(method)

    results = {}
    for l in sorted({l for l, _ in source.labels}):
        # The spectra at f, and their conjugates at -f.
        positive, negative = np.zeros((2, 2 * l + 1, band.stop), complex)
        for label in source.present:
            if label[0] == l:
                direct, leaked = _carried(source, label, band, method)
                # The co-precessing mode of the other sign gives the mirror image.
                signs = (-1.0) ** (l + label[1] + np.arange(-l, l + 1))[:, None]
                positive += direct + signs * leaked[::-1]
                negative += leaked + signs * direct[::-1]
        for m, ahead, behind in zip(range(-l, l + 1), positive, negative.conj(), strict=True):
            if isinstance(frequencies, Grid):
                results[l, m] = _two_sided(f"h({l},{m})", np.concatenate((behind[:0:-1], ahead)), band.step)
            else:
                results[l, m] = np.where(signed < 0, behind[places], ahead[places])
    return results


def mode_transfers(
    binary: Binary,
    frequencies: Any,
    *,
    approximant: str,
    frame: Frame | None = None,
    modes: Any = None,
    tolerance: float | None = None,
    method: Method | None = None,
) -> dict[tuple[int, int, int], Any]:
    """The paper's T^l_{m m'}(f) at f > 0, by (l, m, m').

    The co-precessing mode h~_{l m'} adds T h~_{l m'} to the inertial mode h~_lm.
    In LAL's Fourier sign the modes at f > 0 have m' < 0. The others follow from
    T^l_{-m, -m'}(-f) = (-1)^(m + m') conj T^l_{m m'}(f). T is 0 where the co-precessing mode is 0.
    The tolerance holds for T times that mode. The arguments are those of ``polarizations``.
    """
    band, f_min = requested_frequencies(frequencies)
    source = Source(binary, approximant, f_min, modes, frame, tolerance)
    method = checked_method(method)

    results: dict[tuple[int, int, int], Any] = {}
    for l, order in source.labels:
        keys = [(l, m, -order) for m in range(-l, l + 1)]
        output, transfers = allocate(band, [f"T{key}" for key in keys], 0)
        output.clear()
        inside = band.up_to(source.carrier.mode((l, order)).cutoff)
        if (l, order) in source.present and inside.first < inside.stop:
            span = slice(inside.first, inside.stop)
            amplitude, phase = source.carrier.generate((l, order), band.at(np.r_[span])[:, None])
            mode = (amplitude * np.exp(1j * phase))[:, 0]
            for row, carried in zip(output.rows, _carried(source, (l, order), band, method)[0], strict=True):
                np.divide(carried[span], mode, out=row[span], where=mode != 0)
        for transfer in transfers if band.step else ():
            transfer.sampleUnits = lal.DimensionlessUnit
        results.update(zip(keys, transfers, strict=True))
    return results


def _carried(
    source: Source, label: ModeLabel, band: Frequencies, method: Method | None
) -> tuple[ComplexArray, ComplexArray]:
    """What h_{l,-m} adds to the inertial modes: the spectra at f, and their conjugates at -f."""
    kernel = InertialModeKernel(source.frame, *label)
    problem = Problem([source.carrier.mode(label)], np.ones((1, 1), complex), [kernel], is_real=False)
    direct, leaked = Output.allocate(band, kernel.channels), Output.allocate(band, kernel.channels)
    solve(problem, direct, source.tolerance, method, mirror=leaked)
    return np.asarray(direct.rows), np.asarray(leaked.rows)


def _two_sided(name: str, values: ComplexArray, step: float) -> Any:
    units = lal.StrainUnit * lal.SecondUnit
    series = lal.CreateCOMPLEX16FrequencySeries(name, 0, -step * (values.size // 2), step, units, values.size)
    series.data.data = values
    return series
