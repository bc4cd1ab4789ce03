"""IMRPhenomD's 22 mode as the paper uses it: alone, through one kernel at a time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...adapters.phenom_d import PhenomD
from ...core.arrays import ComplexArray, RealArray
from ...core.errors import AccuracyWarning
from ...core.estimates import fitted
from ...core.kernel import Kernel
from ...core.methods import Convolution, Method, Perturbative
from ...core.output import Frequencies, Output
from ...core.pipeline import solve
from ...core.problem import Problem
from ...parameters.binary import Binary

_UNIT = np.ones((1, 1), complex)


@contextmanager
def errors_expected() -> Iterator[None]:
    """The paper measures its methods where they fail, so their warnings say nothing new."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", AccuracyWarning)
        yield


def expanded(binary: Binary, frequencies: RealArray) -> RealArray:
    """The mode's Taylor coefficients, as ``Panels.expand`` gives them."""
    return fitted(PhenomD(binary).mode((2, 2)), _UNIT[0], frequencies).expand(frequencies)


def transfers(
    binary: Binary, kernel: Kernel, frequencies: RealArray, method: Method, tolerance: float
) -> ComplexArray:
    """The transfer function of each of a kernel's channels, of shape (channels, frequencies)."""
    carrier = PhenomD(binary)
    output = Output.allocate(Frequencies.listed(frequencies), kernel.channels)
    solve(Problem([carrier.mode((2, 2))], _UNIT, None, kernel, is_real=False), output, tolerance, method)
    return np.asarray(output.rows) / carrier.strain_22(frequencies)


def merger(binary: Binary) -> tuple[float, float, float]:
    """In units of M: the time of the amplitude's peak, the frequency there, and that of the ringdown."""
    carrier = PhenomD(binary)
    size, step = 2**15, 0.25
    frequencies = np.fft.fftfreq(size, step)
    inside = (frequencies > 0.005) & (frequencies < 0.3)
    band, spectrum = frequencies[inside], np.zeros(size, complex)
    taper = np.sin(np.pi / 2 * np.minimum((band - 0.005) / 0.005, 1.0)) ** 2
    spectrum[inside] = carrier.strain_22(band / carrier.mass) * taper
    series = np.fft.fftshift(np.fft.ifft(spectrum))
    peak = int(np.argmax(np.abs(series)))
    frequency = np.angle(series[peak + 1] / series[peak - 1]) / (4 * np.pi * step)
    return (peak - size // 2) * step, float(frequency), carrier.landmarks((2, 2))[1].real


def mark_merger(panels: Any, binary: Binary, unit: float = 1.0) -> None:
    """Thick and thin lines at the merger's and the ringdown's frequencies. ``unit`` is M as a time."""
    for frequency, width in zip(merger(binary)[1:], (1.6, 0.7), strict=True):
        for panel in panels:
            panel.axvline(frequency / unit, color="0.6", linewidth=width, zorder=1)


def notation(method: Method, *, delays: bool = True) -> str:
    """A method as the paper names it, such as {3|1|1}."""
    if isinstance(method, Convolution):
        return notation(method.inspiral, delays=delays) + " with convolution"
    if not isinstance(method, Perturbative):
        return type(method).__name__.lower()
    orders = (method.stencil, method.amplitude, int(method.delay))[: 2 + delays]
    return "{" + "|".join(map(str, orders)) + "}" + " with cubic phase" * method.cubic
