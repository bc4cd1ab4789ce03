"""The kernel of detectors that turn with the Earth (paper, section VI), with finite arms."""

import math

import lal
import numpy as np

from ..core.arrays import ComplexArray, RealArray
from ..core.compiled import compiled, cos_sin, inlined, phasor
from ..core.kernel import Kernel
from .rows import Rows, address, scale
from .sites import ARMS, LIGHT_TIME, VERTEX, WEIGHTS

_TURNS_PER_SECOND = 1 / lal.DAYSID_SI
_LAST_GPS_TIME = 2.0**31 - 1


class GroundKernel(Kernel):
    """From h+ and h× at the geocentre to each site's strain, for a wave with equatorial ``axes`` p, q and k.

    The sites share no delay, so each one's delay from the geocentre is inside the modulation.
    """

    inputs = 2
    period = lal.DAYSID_SI
    harmonic = 2 * _TURNS_PER_SECOND

    def __init__(self, sites: RealArray, axes: RealArray, t_merger: float) -> None:
        self._sites, self._axes, self.channels = sites, axes, len(sites)
        # The Earth turns evenly from LAL's sidereal time at the merger, also past the dates that LAL knows.
        known = min(max(t_merger, 0.0), _LAST_GPS_TIME)
        self._turns = (
            lal.GreenwichMeanSiderealTime(known) / math.tau + (t_merger - known) * _TURNS_PER_SECOND
        ) % 1
        rows = sites.tolist()
        self.delay_spread = max(math.hypot(*row[VERTEX:ARMS]) + row[LIGHT_TIME] for row in rows)
        lever = max(math.hypot(row[VERTEX], row[VERTEX + 1]) + row[LIGHT_TIME] for row in rows)
        self.doppler: float = math.tau * _TURNS_PER_SECOND * lever * math.hypot(axes[2, 0], axes[2, 1])

    def modulation(self, frequencies: RealArray, times: RealArray) -> ComplexArray:
        out = np.empty((self.channels, 2, *frequencies.shape), complex)
        turns = times * _TURNS_PER_SECOND + self._turns
        _modulation(self._sites, self._axes, np.ascontiguousarray(frequencies, float), turns, out)
        return out

    def bandwidth(self, frequencies: RealArray, start: RealArray, end: RealArray) -> RealArray:
        return self.doppler * np.abs(frequencies) + self.harmonic


@inlined
def _along(axis: Rows, vector: Rows, cosine: float, sine: float) -> float:
    """The component, along an axis fixed on the sky, of a vector that has turned with the Earth."""
    in_phase = axis[0] * vector[0] + axis[1] * vector[1]
    quadrature = axis[1] * vector[0] - axis[0] * vector[1]
    return cosine * in_phase + sine * quadrature + axis[2] * vector[2]


@inlined
def _arm(axes: RealArray, arm: Rows, cycles: float, cosine: float, sine: float) -> tuple[complex, complex]:
    """n·e+·n and n·e×·n times the round trip's transfer function, for an arm ``cycles`` wavelengths long.

    As in LAL, the round trip is dated by its reflection at the far mirror.
    """
    x, y = _along(address(axes, 0), arm, cosine, sine), _along(address(axes, 3), arm, cosine, sine)
    z = _along(address(axes, 6), arm, cosine, sine)
    # The offsets keep sin x / x finite at 0.
    out, back = 0.5 * cycles * (1.0 - z) + 1e-100, 0.5 * cycles * (1.0 + z) + 1e-100
    going, returning = phasor(out), phasor(-back)
    transfer = scale(going.imag / (4 * math.pi * out), returning) - scale(
        returning.imag / (4 * math.pi * back), going
    )
    return scale(x * x - y * y, transfer), scale(2.0 * x * y, transfer)


@compiled
def _modulation(
    sites: RealArray, axes: RealArray, frequencies: RealArray, turns: RealArray, out: ComplexArray
) -> None:
    """Fill ``out`` (site, polarization, m, n), where the Earth has made ``turns`` (n,) from the equinox."""
    size, count = turns.size, len(frequencies)
    for site in range(len(sites)):
        row = site * sites.shape[1]
        vertex = address(sites, row + VERTEX)
        x_arm = address(sites, row + ARMS)
        y_arm = address(sites, row + ARMS + 3)
        light_time = sites[site, LIGHT_TIME]
        x_weight = sites[site, WEIGHTS]
        y_weight = sites[site, WEIGHTS + 1]
        for m in range(count):
            plus = address(out, (2 * site * count + m) * size)
            cross = address(out, ((2 * site + 1) * count + m) * size)
            for i in range(size):
                frequency = frequencies[m, i]
                cosine, sine = cos_sin(turns[i])
                x = _arm(axes, x_arm, frequency * light_time, cosine, sine)
                y = _arm(axes, y_arm, frequency * light_time, cosine, sine)
                delay = phasor(-frequency * _along(address(axes, 6), vertex, cosine, sine))
                plus[i] = delay * (scale(x_weight, x[0]) + scale(y_weight, y[0]))
                cross[i] = delay * (scale(x_weight, x[1]) + scale(y_weight, y[1]))
