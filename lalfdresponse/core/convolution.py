"""Merger and ringdown as a trigonometric polynomial, which is a few pulses in time (section V D)."""

from typing import NamedTuple

import numpy as np
from numpy.fft import fftshift, ifft

from .arrays import ComplexArray, RealArray
from .errors import InputError
from .gate import planck_step
from .kernel import Kernel
from .methods import Convolution
from .panels import Panels, amplitudes, time_of_frequency
from .perturbative import perturbative_response
from .quadrature import corrected_sum

#: The polynomial takes over from the inspiral between these multiples of f0.
BLEND = (1.1, 1.3)
_TERMS_AT_ONCE = 2**14


class Pulses(NamedTuple):
    """h(f) = direction Σ weights exp(-2πi (f - start) times), for f from ``start`` to ``end``."""

    start: float
    end: float
    times: RealArray
    weights: ComplexArray
    direction: ComplexArray


def _size(panels: Panels, frequencies: RealArray) -> RealArray:
    return np.hypot.reduce(panels.expand(frequencies)[:, 1:, 0], axis=1)


def _knee_and_end(panels: Panels) -> tuple[float, float]:
    """f_knee, where f² A peaks, and f_max, where A has fallen to 1e-4 of its value there."""
    grid = np.geomspace(panels.lower[0], panels.upper[-1], 2000)
    size = _size(panels, grid)
    peak = int(np.argmax(grid**2 * size))
    if grid[peak] >= grid[-1] / 1.35:
        raise InputError(
            "Convolution needs a mode with a ringdown, where f² A(f) peaks and then decays. "
            "Use Banded() for this one."
        )
    # Both are refined, or they would follow the grid, and so the frequencies asked for.
    near = np.linspace(grid[max(peak - 1, 0)], grid[peak + 1], 200)
    knee = near[np.argmax(near**2 * _size(panels, near))]
    excess = size - 1e-4 * _size(panels, np.array([knee]))[0]
    faded = peak + int(np.argmax(excess[peak:] < 0))
    if faded == peak:
        return knee, grid[-1]
    return knee, float(np.interp(0.0, excess[[faded, faded - 1]], grid[[faded, faded - 1]]))


def trigonometric_polynomial(panels: Panels, samples: int) -> Pulses:
    """The paper's representation of one mode above f0 = 2/3 f_knee, or from its start if that is higher."""
    knee, stop = _knee_and_end(panels)
    start = max(2 / 3 * knee, panels.lower[0])
    centre = time_of_frequency(panels.expand(np.array([knee ** (2 / 3) * stop ** (1 / 3)])))[0]
    offsets = np.arange(samples + 1) * ((stop - start) / samples)
    taylor = panels.expand(start + offsets)
    vector = amplitudes(panels.expand(np.array([knee])))[0]
    direction = vector / np.linalg.norm(vector)
    amplitude = amplitudes(taylor) @ direction.conj()
    # The amplitude is flattened where the mirror image joins, and tapered where the padding does.
    amplitude[1::-1] = amplitude[2] + np.cumsum(np.diff(amplitude[2::-1]) * (0.75, 0.25))
    amplitude[-3:] *= (0.75, 0.25, 0.0)
    half = np.zeros(2 * samples + 1, complex)
    half[: samples + 1] = amplitude * np.exp(
        2j * np.pi * (taylor[:, 0, 0] - taylor[0, 0, 0] + offsets * centre)
    )
    symmetric = np.concatenate((half, half[-2:0:-1].conj()))
    period = 4 * (stop - start)
    weights = fftshift(ifft(symmetric)) * np.exp(2j * np.pi * taylor[0, 0, 0])
    weights = np.append(weights, weights[0])
    weights[[0, -1]] /= 2
    times = centre + np.arange(-2 * samples, 2 * samples + 1) / period
    return Pulses(start, start + period / 2, times, weights, direction)


def convolution_response(
    method: Convolution, pulses: Pulses, kernel: Kernel, frequencies: RealArray, taylor: RealArray
) -> RealArray:
    """The blend of the inspiral and the pulses' response, laid out as a Rule's result."""
    result = perturbative_response(method.inspiral, kernel, frequencies, taylor)
    share = planck_step(frequencies, BLEND[0] * pulses.start, BLEND[1] * pulses.start)
    high, at_once = share.nonzero()[0], 1 + _TERMS_AT_ONCE // pulses.times.size
    for first in range(0, high.size, at_once):
        some = high[first : first + at_once]
        at = frequencies[some]
        constant = np.zeros((at.size, *taylor.shape[1:]))
        constant[:, 1:, 0] = pulses.direction.view(float)
        cycles = (at[:, None] - pulses.start) * pulses.times + taylor[some, 0, :1]
        weights = pulses.weights * np.exp(-2j * np.pi * cycles) * (at < pulses.end)[:, None]
        merger = corrected_sum(kernel, at, constant, np.tile(pulses.times, (at.size, 1)), weights, True)
        values = merger[:, 1:].copy().view(complex) * np.exp(2j * np.pi * (merger[:, :1] - result[some, :1]))
        result[some, 1:] += share[some, None] * (values.view(float) - result[some, 1:])
    return result
