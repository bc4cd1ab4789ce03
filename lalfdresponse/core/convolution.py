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
from .perturbative import corrected_sum, perturbative_response

#: The polynomial takes over from the inspiral between these multiples of f0.
BLEND = (1.1, 1.3)


class Pulses(NamedTuple):
    """h(f) = direction Σ weights exp(-2πi (f - start) times), for f from ``start`` to ``end``."""

    start: float
    end: float
    times: RealArray
    weights: ComplexArray
    direction: ComplexArray


def trigonometric_polynomial(panels: Panels, samples: int) -> Pulses:
    """The paper's representation of one mode above f0 = 2/3 f_knee."""
    grid = np.geomspace(panels.lower[0], panels.upper[-1], 2000)
    size = np.linalg.norm(amplitudes(panels.expand(grid)), axis=1)
    knee = int(np.argmax(grid**2 * size))
    if not 1.5 * grid[0] <= grid[knee] < grid[-1] / 1.35:
        raise InputError(
            "Convolution needs a mode with a ringdown, where f² A(f) peaks and then decays. Use Banded() for this one."
        )
    start = 2 / 3 * grid[knee]
    faded = (size[knee:] < 1e-4 * size[knee]).nonzero()[0]
    stop = grid[knee + faded[0]] if faded.size else grid[-1]
    centre = time_of_frequency(panels.expand(np.array([grid[knee] ** (2 / 3) * stop ** (1 / 3)])))[0]
    offsets = np.arange(samples + 1) * ((stop - start) / samples)
    taylor = panels.expand(start + offsets)
    vector = amplitudes(panels.expand(grid[knee : knee + 1]))[0]
    direction = vector / np.linalg.norm(vector)
    amplitude = amplitudes(taylor) @ direction.conj()
    # The amplitude is flattened where the mirror image joins, and tapered where the padding does.
    amplitude[1] = amplitude[2] - 0.75 * (amplitude[2] - amplitude[1])
    amplitude[0] = (
        amplitude[1] - 0.25 * (amplitudes(taylor[1:2]) - amplitudes(taylor[:1]))[0] @ direction.conj()
    )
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
    high = share > 0
    if high.any():
        at = frequencies[high]
        constant = np.zeros((at.size, *taylor.shape[1:]))
        constant[:, 1:, 0] = pulses.direction.view(float)
        cycles = (at[:, None] - pulses.start) * pulses.times + taylor[high, 0, :1]
        weights = pulses.weights * np.exp(-2j * np.pi * cycles) * (at < pulses.end)[:, None]
        merger = corrected_sum(kernel, at, constant, np.tile(pulses.times, (at.size, 1)), weights, True)
        values = merger[:, 1:].copy().view(complex) * np.exp(2j * np.pi * (merger[:, :1] - result[high, :1]))
        result[high, 1:] += share[high, None] * (values.view(float) - result[high, 1:])
    return result
